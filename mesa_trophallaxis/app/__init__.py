"""The colony in a browser. `server.serve` runs it; `page.Page` is the Solara app."""
