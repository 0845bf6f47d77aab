name(safe_unify).
version('0.2.0').
title('Sound unification at the speed of unsound unification').
keywords([unification, 'occurs check', 'static analysis', modes]).
pack_version(2).
