function quantize_kit(folder, blocks)
%QUANTIZE_KIT Check a ddopt kit's test vectors, then quantize fresh blocks.
%   QUANTIZE_KIT('kit', 10) prints the mean distortion of 10 blocks as one line of JSON.
%   With 0 blocks, the default, it only checks. It takes the kinds mse and table.
%   For MATLAB or GNU Octave 7 and later. The names follow implementing.md.
    if nargin < 2, blocks = 0; end
    validateattributes(blocks, {'numeric'}, {'scalar', 'integer', 'nonnegative', 'finite'});
    kit = read_kit(folder);
    check_vectors(kit, @(name) read_table(folder, 'vectors', name));
    rng(2026);
    least = inf(blocks, 1);
    for block = 1:blocks
        d = costs(kit, draw(kit));
        p = priors(kit, d);
        for a = 1:kit.attempts
            u = codeword(kit, attempt(kit, p));
            least(block) = min(least(block), mean(d((1:kit.n)' + kit.n * u)));
        end
    end
    fprintf('%s\n', jsonencode(struct('distortion', mean(least), 'blocks', blocks)));
end

function kit = read_kit(folder)
    kit = jsondecode(fileread(fullfile(folder, 'parameters.json')));
    assert(strcmp(kit.format, 'ddopt-kit') && kit.version == 1, 'Not a ddopt kit of version 1.');
    switch [kit.kind '/' kit.law]
        case 'mse/cell'
            tables = {'basis'};
        case 'table/listed'
            tables = {'distortions', 'moduli', 'outcomes', 'probabilities'};
        otherwise
            error('Kind "%s" with law "%s" is not supported: use mse (cell) or table (listed).', ...
                kit.kind, kit.law);
    end
    for name = [{'mapping', 'scrambling', 'dither', 'order'}, tables]
        kit.(name{1}) = read_table(folder, 'code', name{1});
    end
    kit.K = kit.symbol_bits;
    kit.M = 2^kit.K;
    kit.signs = 1 - 2 * mod(floor((0:kit.M - 1) ./ 2.^(0:kit.K - 1)'), 2);
    kit.symbol(kit.mapping + 1, 1) = (0:kit.M - 1)';

    alist = sscanf(fileread(fullfile(folder, 'G.alist')), '%d');
    degree = alist(4 + (1:kit.checks));
    bit = alist(4 + kit.checks + kit.bits + (1:kit.edges));
    kit.G = sparse(bit, repelem((1:kit.checks)', degree), 1, kit.bits, kit.checks);

    % A group's edges are position by check by slot. A spare edge and bit pad the short checks.
    bit(end + 1) = kit.bits + 1;
    before = reshape(cumsum(degree) - degree, kit.n, kit.K);
    degree = reshape(degree, kit.n, kit.K);
    kit.groups = reshape(kit.order + 1, kit.group, []);
    for g = 1:size(kit.groups, 2)
        j = kit.groups(:, g);
        slot = reshape(1:max(max(degree(j, :))), 1, 1, []);
        e = before(j, :) + slot;
        e(slot > degree(j, :)) = kit.edges + 1;
        kit.group_edges{g} = e;
        kit.group_bits{g} = reshape(bit(e), size(e));
    end
    degree = max(sum(degree(kit.groups(1, :), :), 2) / kit.K, 2);
    kit.run_start = find([true; diff(degree) ~= 0]);
    kit.run_count = diff([kit.run_start; numel(degree) + 1]);
    kit.run_degree = degree(kit.run_start);
end

function x = read_table(folder, part, name)
    content = strtrim(fileread(fullfile(folder, part, [name '.txt'])));
    x = reshape(sscanf(content, '%f'), [], 1 + nnz(content == newline))';
end

function u = codeword(kit, b)
    c = mod(kit.G' * double(b) + kit.scrambling, 2);
    u = kit.symbol(reshape(c, kit.n, kit.K) * 2.^(0:kit.K - 1)' + 1);
end

function y = draw(kit)
    y = rand(kit.n, 1);
    if strcmp(kit.law, 'cell')
        y = y * kit.basis;
    else
        limits = cumsum(kit.probabilities(1:end - 1))';
        y = kit.outcomes(1 + sum(y >= limits, 2), :);
    end
end

function d = costs(kit, y)
    u = 0:kit.M - 1;
    if strcmp(kit.kind, 'mse')
        e = y - (u + kit.dither);
        d = (e - kit.M * round(e / kit.M)).^2;
    else
        x = 0;
        place = 1;
        for modulus = flipud(kit.moduli)'
            x = x + place * mod(floor(u / place) + floor(kit.dither / place), modulus);
            place = place * modulus;
        end
        [~, row] = ismember(y, kit.outcomes, 'rows');
        d = kit.distortions(row + size(kit.distortions, 1) * x);
    end
end

function p = priors(kit, d)
    w = exp(-kit.prior_t * (d - min(d, [], 2)));
    w = max(w ./ sum(w, 2), kit.prior_floor);
    a = reshape(kit.scrambling, kit.n, kit.K) * 2.^(0:kit.K - 1)';
    p = zeros(kit.n, kit.M);
    for c = 0:kit.M - 1
        p(:, c + 1) = w((1:kit.n)' + kit.n * kit.symbol(bitxor(c, a) + 1));
    end
end

function [T, q] = sweep(kit, p, T, q, groups, tilt)
    T(end + 1) = inf;
    q(end + 1) = 0;
    one = ones(kit.group, kit.K);
    for g = groups
        e = kit.group_edges{g};
        i = kit.group_bits{g};
        old = 2 * atanh(reshape(q(e), size(e)) / kit.message_one);
        m = tanh((reshape(T(i), size(i)) - old) / 2);
        nu = prod(m, 3);
        left = cumprod(cat(3, one, m(:, :, 1:end - 1)), 3);
        right = cumprod(cat(3, one, m(:, :, end:-1:2)), 3);
        lambda = one;
        for k = 1:kit.K
            W = p(kit.groups(:, g), :);
            for other = [1:k - 1, k + 1:kit.K]
                W = W .* (1 + nu(:, other) * kit.signs(other, :));
            end
            lambda(:, k) = (W * kit.signs(k, :)') ./ sum(W, 2);
        end
        lambda = (lambda + tilt * nu) ./ (1 + tilt * nu .* lambda);
        new = round((kit.message_one - 1) * lambda .* left .* right(:, :, end:-1:1));
        change = 2 * atanh(new / kit.message_one) - old;
        q(e) = new;
        for k = 1:kit.K
            own = i(:, k, :);
            T(own(:)) = T(own(:)) + reshape(change(:, k, :), [], 1);
        end
    end
    T = T(1:end - 1);
    q = q(1:end - 1);
end

function H = bit_entropy(T)
    a = min(abs(T), 1000);
    H = (log1p(exp(-a)) + a ./ (1 + exp(a))) / log(2);
end

function P = progress(T)
    P = 1 - mean(bit_entropy(T));
end

function goal = target(kit, P, remaining)
    s = (1 - clamp(1 - P, 0, 1)^(1 / kit.pace))^(1 - kit.ramp);
    s = 1 - (1 - s) * (1 - 1 / remaining);
    goal = 1 - (1 - s^(1 / (1 - kit.ramp)))^kit.pace;
end

function s = start_steering(kit, leverage, sweeps)
    scale = kit.reference_leverage / max(leverage, kit.least_leverage);
    s = struct('tilt', 0, 'started', false, 'cursor', zeros(size(kit.run_count)));
    s.cap = kit.strongest_tilt * scale;
    s.step = kit.gain * scale * min(kit.bits / kit.quiet_bits, 1)^kit.noise_power;
    s.lean = kit.leaning * max(1 - leverage / kit.least_leverage, 0);
    s.strongest = clamp(kit.reinforcing_sweeps / sweeps, kit.weakest_limit, 1);
    s.spread = max(sqrt(2 * target(kit, 0, sweeps)), kit.least_spread);
end

function [s, groups] = before_sweep(kit, s, P, remaining)
    s.target = target(kit, P, remaining);
    s.ending = P >= kit.finish;
    s.started = s.started || P >= kit.start;
    s.decimating = s.ending || s.tilt >= s.cap;
    x = clamp((P + s.target) / 2, kit.least_progress, 1);
    weight = kit.run_degree .* x.^(kit.run_degree - 2);
    share = min(kit.headroom * (weight / max(weight)).^kit.thinning, 1);
    first = floor(s.cursor);
    s.cursor = s.cursor + share .* kit.run_count;
    last = min(floor(s.cursor), first + kit.run_count);
    s.cursor = s.cursor - kit.run_count .* (last >= kit.run_count);
    taken = @(r) kit.run_start(r) + mod(first(r):last(r) - 1, kit.run_count(r));
    groups = arrayfun(taken, 1:numel(first), 'UniformOutput', false);
    groups = [groups{:}];
end

function [s, action] = after_sweep(kit, s, P)
    if s.started && ~s.ending
        response = (4 * max(P * (1 - P), 0) + kit.response_floor)^kit.response_power;
        s.tilt = clamp(s.tilt + s.step * (s.target - P) / response, 0, s.cap);
    end
    action = 0;
    if P < s.target && s.decimating
        action = 2;
    elseif P < s.target && ~s.started
        action = 1;
    end
end

function b = attempt(kit, p)
    leverage = kit.edges / kit.bits * mean(-sum(p .* log2(p), 2)) / kit.K;
    s = start_steering(kit, leverage, kit.sweeps);
    T = 2 * atanh(min(s.spread * sqrt(3) / 2, kit.strongest_start) * (2 * rand(kit.bits, 1) - 1));
    q = zeros(kit.edges, 1);
    A = 0;
    P = 0;
    for remaining = kit.sweeps:-1:1
        [s, groups] = before_sweep(kit, s, P, remaining);
        if s.lean > 0, [T, A] = lean(kit, T, A, s.lean * s.tilt); end
        [T, q] = sweep(kit, p, T, q, groups, s.tilt);
        P = progress(T);
        [s, action] = after_sweep(kit, s, P);
        if action == 2
            [T, gained] = decimate_bits(T, s.target - P);
            P = P + gained;
        elseif action == 1
            T = reinforce(T, s.target - P, s.strongest);
            P = progress(T);
        end
        if (1 - P) * kit.bits < kit.settled, break; end
    end
    b = T < 0;
end

function T = reinforce(T, amount, strongest)
    z = tanh(T / 2);
    slope = sum(z.^2 .* (1 - z.^4)) / (2 * log(2));
    T = T + 2 * atanh(min(amount * numel(T) / slope, strongest) * z / 2);
end

function [T, new] = lean(kit, T, A, strength)
    new = 2 * atanh(clamp(strength * tanh(T / 2), -kit.surest_leaning, kit.surest_leaning));
    T = T + new - A;
end

function [T, gained] = decimate_bits(T, amount)
    [H, sorted] = sort(bit_entropy(T));
    sums = cumsum(H) / numel(T);
    count = min(nnz(sums < amount) + 1, numel(T));
    T(sorted(1:count)) = inf * (1 - 2 * (T(sorted(1:count)) < 0));
    gained = sums(count);
end

function x = clamp(x, low, high)
    x = min(max(x, low), high);
end

function check_vectors(kit, vector)
    within = @(name, x, limit) compare(name, x, vector(name), @(gap, ~) all(gap <= limit));
    near = @(gap, wanted) mean(gap) <= 1e-5 + 1e-3 * mean(abs(wanted));
    alike = @(name, x, f) compare(name, f(x), f(vector(name)), near);
    soft = @(T) tanh(T / 2);

    words = num2cell(vector('codeword_bits'), 2);
    symbols = cellfun(@(b) codeword(kit, b')', words, 'UniformOutput', false);
    within('codeword_symbols', vertcat(symbols{:}), 0);
    within('priors', priors(kit, costs(kit, vector('source'))), 1e-3);
    p = vector('priors');
    for N = 1:3
        name = @(part) sprintf('sweep%d_%s', N, part);
        positions = vector(name('symbols')) + 1;
        [~, groups] = ismember(positions(1:kit.group:end)', kit.groups(1, :));
        assert(all(groups) && isequal(reshape(kit.groups(:, groups), [], 1), positions), ...
            'Test vector %s is not made of whole groups.', name('symbols'));
        [T, q] = sweep(kit, p, vector(name('totals_in')), vector(name('messages_in')), ...
            groups, vector(name('beta')));
        alike(name('totals_out'), T, soft);
        alike(name('messages_out'), q, @(x) x / kit.message_one);
    end
    T = vector('sweep2_totals_out');
    within('progress', progress(T), 2e-4);
    given = vector('reinforcement');
    alike('reinforced', reinforce(T, given(1), given(2)), soft);
    T = vector('reinforced');
    A = 0;
    for strength = vector('leanings')'
        [T, A] = lean(kit, T, A, strength);
    end
    alike('leaned', T, soft);

    given = vector('steering_start');
    steps = vector('steering');
    s = start_steering(kit, given(1), size(steps, 1));
    within('steering_start', [given(1); s.spread], 1e-9);
    for r = 1:size(steps, 1)
        [s, groups] = before_sweep(kit, s, steps(r, 2), steps(r, 1));
        j = kit.groups(:, groups) - 1;
        steps(r, 4:7) = [s.target, s.lean * s.tilt, numel(j), sum(j(:))];
        [s, action] = after_sweep(kit, s, steps(r, 3));
        steps(r, 8:10) = [s.tilt, action, s.strongest * (action == 1)];
    end
    within('steering', steps, 1e-9);
end

function compare(name, found, wanted, passes)
    if ~isequal(size(found), size(wanted)) || ~passes(abs(found(:) - wanted(:)), wanted(:))
        error('Test vector %s failed.', name);
    end
end
