// The view of one frame.
