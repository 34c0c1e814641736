"""The colony in a browser. `server.serve` runs it; `page.Page` is the Solara app.

| files                        | job                                                  |
|------------------------------|------------------------------------------------------|
| show, server, served         | starting the server, or showing the page in Jupyter  |
| page, feed, background       | the page, what it is sent, and its threads           |
| input/                       | what happens when a visitor acts                     |
| view/, browser/              | what she sees                                        |
| run/, watchdog               | her colony                                           |
| settings/                    | what she can choose                                  |
"""
