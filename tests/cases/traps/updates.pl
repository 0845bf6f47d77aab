% Each trap changes a ground term in place, where the analysis does not see it.

same(X, X).
unseen(Goal) :- term_to_atom(Call, call), call(Call, Goal).
update(T) :- setarg(1, T, p(X, X)).

spin(0).
spin(s(N)) :- same(_, _), same(_, _), same(_, _), spin(N).
loop_to_tie(T) :- spin(s(s(s(0)))), T = f(p(W, f(W))).

trap_unknown_goal_updates(cyclic) :- T =.. [f, a], unseen(update(T)), loop_to_tie(T).
trap_cleanup_updates(cyclic) :- cleanup_updates.
cleanup_updates :- T =.. [f, a], call_cleanup(true, update(T)), loop_to_tie(T).

tie_if_changed(V) :- T = f(a), V = T, ( T-Y = f(p(_, _))-f(X) ; true ), !, X = k(T, Y).
trap_woken_goal_updates(cyclic) :- freeze(V, update(V)), \+ \+ tie_if_changed(V).
