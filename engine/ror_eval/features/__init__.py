"""The features. Each is a plugin that nothing imports: delete its folder, and the rest still runs."""
