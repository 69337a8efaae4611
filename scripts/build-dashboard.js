// Bundles the dashboard into dist/.
