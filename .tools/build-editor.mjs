// Builds each node's editor page, help, translations and icons into dist/.
