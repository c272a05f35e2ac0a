# Neither progress nor TensorBoard. result.json still gets the history.
tensorboard: false
progress: false
