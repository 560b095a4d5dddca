"""Hide a message in a grey photograph by changes of +1 and -1, with two binary codes.

One binary code uses only whether a pixel changes, and wastes the choice of direction. Two layers
use both. Each pixel has one direction that flips its second bit: down if it is even, and up if it
is odd. The other direction flips only its lowest bit.

1. The upper code embeds in the second bits. A pixel that is 0 or 255 would have to leave the range,
   so it is wet.
2. The lower code embeds in the lowest bits. A pixel that has moved already is wet.

The receiver needs the two codes, and neither the cover nor the costs.
"""

import numpy as np
import scipy
from matplotlib import cbook
from PIL import Image

import ddopt
import quantizer

LIFT = 16  # it divides the number of pixels, so that both codes have exactly that length


def photograph(side):
    """The middle of Matplotlib's sample portrait, with enough contrast to saturate some pixels."""
    with cbook.get_sample_data("grace_hopper.jpg") as file:
        grey = np.asarray(Image.open(file).convert("L"), float)
    top, left = (np.array(grey.shape) - side) // 2
    return np.rint(1.2 * grey[top : top + side, left : left + side] - 15).clip(0, 255).astype(int)


def texture_costs(image):
    """A change is dear where the image is smooth."""
    detail = np.abs(scipy.ndimage.laplace(image.astype(float)))
    return scipy.ndimage.uniform_filter(1 / (scipy.ndimage.uniform_filter(detail, 3) + 1), 5)


def chances(image, costs, t):
    """At the bound, how likely each pixel is to stay, to flip its second bit, or only its first."""
    weights = np.exp(-t * costs)
    upper = np.where((image == 0) | (image == 255), 0, weights)
    return np.array([np.ones_like(weights), upper, weights]) / (1 + upper + weights)


def entropy(shares):
    return float(scipy.stats.entropy(shares, base=2).mean())


def slope(excess):
    """The `t` at which `excess` is 0."""
    return np.exp(scipy.optimize.brentq(lambda log_t: excess(np.exp(log_t)), -10, 15))


def hide(payload=0.4, side=320, iterations=1000, seed=1):
    rng, cover = np.random.default_rng(seed), photograph(side)
    costs = texture_costs(cover)
    t = slope(lambda t: entropy(chances(cover, costs, t)) - payload)
    flips = chances(cover, costs, t)[1]
    upper_payload = entropy([flips, 1 - flips])

    def layer(bits, bit_costs, share):
        design = ddopt.design("hamming:2", rate=1 - share, costs=bit_costs.ravel(), n=bits.size)
        code = ddopt.build(design, lift=LIFT, seed=seed, iterations=iterations)
        message = rng.integers(2, size=code.message_bits)
        return code, message, quantizer.embed(code, bits, message, costs=bit_costs) != bits

    with np.errstate(divide="ignore"):  # a chance of 0 is an infinite cost
        upper_costs = np.log((1 - flips) / flips)
    upper, first, moved = layer(cover >> 1 & 1, upper_costs, upper_payload)
    stego = cover + moved * np.where(cover & 1, 1, -1)
    lower, second, flipped = layer(
        stego & 1, np.where(moved, np.inf, costs), payload - upper_payload
    )
    stego ^= flipped

    read = np.r_[quantizer.extract(upper, stego >> 1 & 1), quantizer.extract(lower, stego & 1)]
    spent = costs[stego != cover].sum()
    best = slope(lambda t: np.sum(costs * (1 - chances(cover, costs, t)[0])) - spent)
    return {
        "bits_per_pixel": read.size / cover.size,
        "errors": int((read != np.r_[first, second]).sum()),
        "saturated_share": float(np.isin(cover, (0, 255)).mean()),
        "largest_change": int(np.abs(stego - cover).max()),
        "out_of_range": int(((stego < 0) | (stego > 255)).sum()),
        "loss_percent": 100 * (1 - read.size / cover.size / entropy(chances(cover, costs, best))),
    }


if __name__ == "__main__":
    for name, value in hide().items():
        print(f"{name:20}{value:.6g}")
