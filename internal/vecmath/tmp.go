package vecmath

const haveKernels = false
