"""The probability model: Fellegi-Sunter, fitted without labels. See docs/linkage-error.md."""
