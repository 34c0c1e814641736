"""What makes `TrophallaxisModel` a Mesa model. `colony.py` has its base class.

That class is built up in four steps, each in a file of its own:

1. `mesa_versions.FiniteModel` acts alike on every Mesa that we support.
2. `population.Population` keeps the ants and the sources.
3. `settings.LiveParameters` makes each parameter an attribute.
4. `colony.ColonyModel` checks the arguments, and hands its ticks to a runner.
"""
