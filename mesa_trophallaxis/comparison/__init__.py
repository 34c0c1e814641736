"""Does a real colony beat chance? Its record, the null model, the tests and their report."""
