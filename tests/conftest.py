"""With this file here, pytest lets both suites import the modules beside it."""
