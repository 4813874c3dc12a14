-- Opens a file, types a failure, runs a test by a code action, and quits. It prints what it has seen.
local function await(what, read)
  local found
  assert(vim.wait(120000, function() found = read() return found end, 20), 'Still waiting for ' .. what)
  return found
end

local function main()
  vim.cmd('edit a.test.js')
  await('the server', function() return vim.lsp.get_clients({ bufnr = 0 })[1] end)
  vim.cmd("normal! 3GO  '🙂é'; expect(1).toBe(2);")
  local diagnostic = await('a diagnostic', function() return vim.diagnostic.get(0)[1] end)
  local text = vim.fn.getline(diagnostic.lnum + 1):sub(diagnostic.col + 1, diagnostic.end_col)
  io.write(diagnostic.lnum + 1, ' ', text, ' ', diagnostic.message, '\n')

  local message
  vim.lsp.handlers['window/showMessage'] = function(_, params) message = params.message end
  vim.ui.select = function(actions, options, choose)
    io.write(options.format_item(actions[1]), '\n')
    choose(actions[1])
  end
  vim.cmd('normal! G')
  vim.lsp.buf.code_action()
  io.write(await('the run', function() return message end), '\n')
end

local ok, failure = pcall(main)
if not ok then io.write(failure, '\n') end
vim.cmd('qall!')
