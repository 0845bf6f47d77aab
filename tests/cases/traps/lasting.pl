% An update that outlives backtracking, where the analysis does not see it.

same(X, X).
unseen(Goal) :- term_to_atom(Call, call), call(Call, Goal).
spin(0).
spin(s(N)) :- same(_, _), same(_, _), same(_, _), spin(N).
is_same(X, Y) :- spin(s(s(s(0)))), same(X, Y).

changed_goal(Goal) :- unseen(nb_setarg(1, Goal, b)), fail.
changed_goal(Goal) :- call(Goal).
same_goal_after_a_failed_clause(yes) :- changed_goal(is_same(a, b)).
