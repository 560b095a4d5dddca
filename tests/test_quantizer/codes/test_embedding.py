import dataclasses
import hashlib
import itertools

import numpy as np
import pytest
import scipy

from quantizer import Code, InputError, embed, extract, quantize, reconstruct
from quantizer.codes.example import hamming_code
from quantizer.graphs.graph import Graph


def fixed_numbers(label, count, below):
    return np.frombuffer(hashlib.shake_256(label).digest(count), np.uint8) % below


def draw(code, seed):
    rng = np.random.default_rng(seed)
    return (
        rng,
        rng.integers(code.problem.size, size=code.n),
        rng.integers(2, size=code.message_bits),
    )


@pytest.fixture(scope="module")
def code(make_code):
    """Two bits a symbol, half of them the message's."""
    return make_code("hamming:4", 2048, iterations=100)


def test_the_messages_name_every_coset_once(make_code):
    matrix = np.array([[1, 1, 0, 0, 1, 0], [0, 1, 1, 0, 0, 0], [1, 0, 1, 0, 1, 0]])  # rank 2
    code = make_code("hamming:4", matrix=matrix, seed=3)
    messages = list(itertools.product((0, 1), repeat=code.message_bits))
    words = {
        tuple(code.encode(bits, scrambling)): message
        for message, scrambling in zip(messages, code.coset(messages), strict=True)
        for bits in itertools.product((0, 1), repeat=3)
    }
    assert (len(messages), len(words)) == (16, 4**3)
    assert all(tuple(extract(code, word, dither=0)) == words[word] for word in words)


def test_a_stego_word_keeps_its_message_in_every_release(make_code, tmp_path):
    """The expected message is a promise to users: never change it."""
    rows = np.concatenate(
        [np.argsort(fixed_numbers(b"%d" % c, 9, 251), kind="stable")[:4] for c in range(12)]
    )
    lifted = Graph(16, 9, np.arange(0, 49, 4), rows, fixed_numbers(b"shifts", 48, 16))
    code = dataclasses.replace(
        make_code("mse:4", matrix=lifted.matrix()),
        scrambling=fixed_numbers(b"scrambling", 192, 2),
        dither=fixed_numbers(b"dither", 96, 4),
    )
    dataclasses.replace(code, graph=lifted).save(tmp_path / "lifted.npz")
    for stored in (code, tmp_path / "lifted.npz"):
        message = extract(stored, fixed_numbers(b"stego", 96, 4))
        assert (len(message), np.packbits(message).tobytes().hex()) == (49, "d4465684623c00")


def test_a_released_code_reads_its_message_and_its_bits_as_before(root):
    code, saved = Code.load(root / "tests/saved/code-hamming-v1.npz"), root / "tests/saved"
    with np.load(saved / "stego-v1.npz") as word:
        assert np.array_equal(extract(code, word["stego"]), word["message"])
        assert np.array_equal(code.encode(word["bits"]), word["symbols"])


def test_quantized_reals_carry_their_coset_through_noise(make_code):
    code = make_code("mse:4", 2048, iterations=20)
    rng, _, message = draw(code, 0)
    source, dither = rng.normal(0, 50, code.n), rng.random(code.n)
    values = reconstruct(
        code, quantize(code, source, scrambling=code.coset(message), dither=dither)
    )
    noisy = values + rng.uniform(-0.49, 0.49, code.n)
    assert np.array_equal(extract(code, noisy, dither=dither), message)


def test_the_changes_are_near_the_bound(code):
    _, cover, message = draw(code, 1)
    stego = embed(code, cover.reshape(32, -1).astype(np.int16), message)
    assert (stego.shape, stego.dtype) == ((32, code.n // 32), np.int16)
    assert np.array_equal(extract(code, stego), message)
    share = np.mean(stego.ravel() != cover)
    bound = scipy.stats.entropy([1 - share, share / 3, share / 3, share / 3], base=2)
    assert 0.92 < code.message_bits / code.n / bound < 1
    assert np.array_equal(embed(code, stego, message), stego)


@pytest.mark.parametrize("scale", [1e-250, 1, 1e250])
def test_costs_steer_the_changes_on_any_scale(code, scale):
    rng, cover, message = draw(code, 2)
    costs = rng.lognormal(size=code.n)
    stego = embed(code, cover, message, costs=scale * costs)

    def changes(t):
        return 3 / (3 + np.exp(np.minimum(t * costs, 500)))

    spent = costs[stego != cover].sum()
    odds = changes(scipy.optimize.brentq(lambda t: costs @ changes(t) - spent, 0, 100))
    bound = scipy.stats.entropy([1 - odds, odds / 3, odds / 3, odds / 3], base=2).sum()
    assert 0.9 < code.message_bits / bound < 1


@pytest.mark.parametrize(("wet", "dry"), [(0.05, 1), (0.4, 1), (0.4, 0), (0, 0)])
@pytest.mark.parametrize("iterations", [1, 100])
def test_infinite_costs_are_never_changed(code, wet, dry, iterations):
    rng, cover, message = draw(code, 3)
    costs = np.where(rng.random(code.n) < wet, np.inf, dry)
    stego = embed(code, cover, message, costs=costs, iterations=iterations)
    assert np.array_equal(extract(code, stego), message)
    assert (stego == cover)[np.isinf(costs)].all()


def test_a_refusal_means_that_no_word_would_do():
    code, refused = hamming_code(), 0
    words = np.array(list(itertools.product((0, 1), repeat=7)))
    carrying = words[[extract(code, word).tolist() == [1, 1, 0] for word in words]]
    for wet in words.astype(bool):
        costs = np.where(wet, np.inf, 1)
        if carrying[:, wet].any(axis=1).all():
            refused += 1
            with pytest.raises(InputError, match="cannot be embedded"):
                embed(code, [0] * 7, [1, 1, 0], costs=costs, iterations=3)
        else:
            stego = embed(code, [0] * 7, [1, 1, 0], costs=costs, iterations=3)
            assert stego.tolist() in carrying.tolist()
            assert not stego[wet].any()
    assert refused == 1 + 6 + 12 + 4  # sets of 0, 1, 2 and 3 free positions that miss the syndrome


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"cover": [0] * 8}, "has 8 values, and this code takes 7"),
        ({"cover": [2] * 7}, "from 0 to 1"),
        ({"message": [1, 0]}, "carries 3 bits"),
        ({"message": [[1, 0, 1]]}, "one block"),
        ({"message": b"abc"}, "real numbers"),
        ({"costs": [1] * 6}, "costs have shape"),
        ({"costs": [1, np.nan] + [1] * 5}, r"nan at index \[1\]"),
        ({"costs": [-np.inf] * 7}, "0, positive or inf"),
        ({"costs": "cheap"}, "real numbers"),
        ({"seed": -1}, "seed"),
    ],
)
def test_bad_input_names_its_cause(change, cause):
    with pytest.raises(InputError, match=cause):
        embed(hamming_code(), **{"cover": [0] * 7, "message": [1, 0, 1]} | change)


def test_a_boolean_cover_keeps_its_message_or_is_refused(code):
    _, cover, message = draw(code, 4)
    with pytest.raises(InputError, match="boolean, and cannot hold the 4 symbols"):
        embed(code, cover > 1, message)
    stego = embed(hamming_code(), np.ones(7, bool), [1, 0, 1])
    assert (stego.dtype, extract(hamming_code(), stego).tolist()) == (bool, [1, 0, 1])


def test_embed_points_real_values_to_quantize(make_code):
    with pytest.raises(InputError, match="code.coset"):
        embed(make_code("mse:2", matrix=[[1, 1]]), [0.0, 1.0], [1])
