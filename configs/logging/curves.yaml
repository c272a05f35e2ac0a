# TensorBoard without pictures.
pictures: 0
