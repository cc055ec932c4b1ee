// What each term means, for a hover wherever it appears. The object is JSON, which the tests read.
export const GLOSSARY = {
  "λ": "Lambda, the smoothing parameter: the price put on roughness. A small λ follows the data closely, and a large λ gives a smooth fit.",
  "edf": "Effective degrees of freedom: how many free numbers the fit is worth. A straight line has two, and a fit through every point has one for each.",
  "GCV": "Generalised cross-validation. It chooses the λ at which V, its estimate of the error in predicting new data, is least.",
  "GML": "Generalised maximum likelihood. It treats the curve as random, and chooses the λ that makes the data most probable.",
  "V": "GCV's score: an estimate, from the data alone, of the mean squared error in predicting a new observation.",
  "R": "The mean squared distance of the fit from the truth. It can be known only in a simulation.",
  "σ̂": "Sigma hat: the standard deviation of the noise, estimated from the residuals."
}
