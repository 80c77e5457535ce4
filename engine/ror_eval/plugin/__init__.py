"""The hook contract, and loading and containing the plugins that fulfil it."""
