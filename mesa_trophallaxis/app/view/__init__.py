"""What the page shows: the nest, the plots and the captions."""
