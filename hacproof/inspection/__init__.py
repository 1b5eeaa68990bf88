"""What an analyst should know about data and a tree before publishing. The entry point is `hacproof.inspect`."""
