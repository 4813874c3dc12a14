(require 'eglot)
(add-to-list 'eglot-server-programs
             '((js-mode js-ts-mode typescript-ts-mode tsx-ts-mode)
               "npx" "--no" "jest-tether" "lsp"
               :initializationOptions (:runMode "live")))
