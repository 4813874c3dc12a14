vim.lsp.config('jest_tether', {
  cmd = { 'npx', '--no', 'jest-tether', 'lsp' },
  filetypes = { 'javascript', 'javascriptreact', 'typescript', 'typescriptreact' },
  root_markers = { { 'package-lock.json', 'pnpm-lock.yaml', 'yarn.lock' }, 'package.json' },
  settings = { jestTether = { runMode = 'live' } },
  on_attach = function(_, buffer)
    local function show_hints() vim.lsp.inlay_hint.enable(true, { bufnr = buffer }) end
    show_hints()
    -- Neovim does not update the hints of a buffer while it is hidden.
    vim.api.nvim_create_autocmd('BufWinEnter', { buffer = buffer, callback = show_hints })
    vim.lsp.codelens.enable(true, { bufnr = buffer })
  end,
})
vim.lsp.enable('jest_tether')
vim.diagnostic.config({ virtual_text = true })
