"""Writing LLVM code for each node, and having LLVM compile it."""
