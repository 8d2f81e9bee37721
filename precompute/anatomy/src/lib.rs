//! From a volume to a hollow organ's lumen, centerline and nodes.
