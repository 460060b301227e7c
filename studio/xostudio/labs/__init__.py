"""The pages for signals and images, and the frame that they share."""
