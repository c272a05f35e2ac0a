# Progress, and TensorBoard with pictures.
