vim.filetype.add({ extension = { cost = "costnet" } })
vim.api.nvim_create_autocmd("FileType", {
  pattern = "costnet",
  callback = function()
    vim.bo.commentstring = "# %s"
    vim.lsp.start({ name = "costnet", cmd = { "costnet", "lsp" } })
  end,
})
