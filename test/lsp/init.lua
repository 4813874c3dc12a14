vim.api.nvim_create_autocmd('FileType', {
  pattern = { 'javascript', 'javascriptreact', 'typescript', 'typescriptreact' },
  callback = function(event)
    JestTether = JestTether or vim.lsp.start_client({
      name = 'jest-tether',
      cmd = { 'npx', '--no', 'jest-tether', 'lsp' },
      root_dir = vim.fn.getcwd(),
      init_options = { runMode = 'live' },
    })
    vim.lsp.buf_attach_client(event.buf, JestTether)
  end,
})
