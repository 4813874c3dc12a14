-- Runs a test, breaks it from its source, and follows the failure. It prints the rows that it has seen on the screen.
local function await(what, read)
  local found
  assert(vim.wait(60000, function() found = read() return found end, 20), 'Still waiting for ' .. what)
  return found
end

local function row_with(text)
  return await(text, function()
    vim.cmd('redraw')
    for row = 1, vim.o.lines do
      local cells = {}
      for column = 1, vim.o.columns do cells[column] = vim.fn.screenstring(row, column) end
      local drawn = vim.trim(table.concat(cells))
      if drawn:find(text, 1, true) then return drawn end
    end
  end)
end

local function print_row_with(text) io.write(row_with(text), '\n') end

local function choose_action(title)
  vim.lsp.buf.code_action({ apply = true, filter = function(action) return vim.startswith(action.title, title) end })
end

local function main()
  vim.cmd('edit a.test.js')
  row_with('Run file')
  choose_action('Run this file')
  print_row_with('✓ Run file')
  print_row_with('got 3')

  vim.cmd('edit sum.js')
  await('the server', function() return vim.lsp.get_clients({ bufnr = 0 })[1] end)
  vim.cmd('normal! 2Gf+r-')
  print_row_with('since this edit')

  choose_action('Go to the failure')
  print_row_with('got -1')
  io.write('The cursor is on line ', vim.fn.line('.'), '.\n')

  choose_action('Show the output')
  print_row_with('Received')
end

local ok, failure = pcall(main)
if not ok then io.write(failure, '\n') end
vim.cmd('qall!')
