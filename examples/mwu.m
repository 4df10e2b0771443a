% The concurrent MWU in Octave, speaking nmfref's protocol: gradient, step and run.
%
%     nmfref validate step --exec 'octave-cli --quiet --norc examples/mwu.m'
%
% To validate your own code, call it from `answer`, and keep everything below that.
1;  % so that Octave takes this file as a script

function [dW, dH] = nmf_gradient(V, W, H)
  R = 2 * (W * H - V);
  dW = R * H';
  dH = W' * R;
end

function [W, H] = mwu_step(U, W, H, epsilon)
  [dW, dH] = nmf_gradient(U, W, H);
  Z = 1 - epsilon * (W(:)' * dW(:) + H(:)' * dH(:));
  W = W .* (1 - epsilon * dW) / Z;
  H = H .* (1 - epsilon * dH) / Z;
end

function [W, H] = mwu_run(V, W, H, epsilon, steps)
  C = 4 * size(W, 2) * numel(V) ^ 0.25 * sqrt(norm(V, 'fro'));
  for t = 1:steps
    [W, H] = mwu_step(V / C ^ 2, W, H, epsilon);
  end
  W = C * W;
  H = C * H;
end

function reply = answer(q)
  switch q.kind
    case 'gradient'
      [reply.dW, reply.dH] = nmf_gradient(q.V, q.W, q.H);
    case 'step'
      [reply.W, reply.H] = mwu_step(q.U, q.W, q.H, q.epsilon);
    case 'run'
      [reply.W, reply.H] = mwu_run(q.V, q.W0, q.H0, q.epsilon, q.steps);
    otherwise
      error('this program has gradient, step and run only');
  end
end

% Not jsonencode, which in Octave 7 writes a positive number below 2.2e-16 as 0.
function text = as_json(reply)
  parts = {};
  for name = fieldnames(reply)'
    A = reply.(name{1});
    row = ['[', strjoin(repmat({'%.17g'}, 1, size(A, 2)), ','), '],'];
    rows = sprintf(row, A');
    parts{end + 1} = sprintf('"%s":[%s]', name{1}, rows(1:end - 1));
  end
  text = ['{', strjoin(parts, ','), '}'];
end

% Not fgetl, which waits for the character after the line. A request holds no spaces.
while ~isempty(request = fscanf(stdin, '%s', 1))
  try
    disp(as_json(answer(jsondecode(request))));
  catch failure
    disp(jsonencode(struct('error', failure.message)));
  end
  fflush(stdout);
end
