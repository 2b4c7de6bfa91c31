// Not Go code: this file keeps `./...` out of node_modules, where some packages ship Go files.
module pagelint
