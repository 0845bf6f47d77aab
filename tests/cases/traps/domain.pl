% Each trap turns on one condition of a rule of src/domain.

same(X, X).
wrap(X, f(X)).
pair(X, Y, p(X, Y)).
perhaps_same(X, X).
perhaps_same(_, _).
perhaps_ground(a).
perhaps_ground(_).
% These hide the form of a term from the analysis.
twice(p(X, X)).
twice(none).
holding(X, h(X)).
holding(_, none).
two(p(_, _)).
two(none).

trap_fresh_needs_independence(T) :- holding(X, T), X = g(T).
trap_variables_need_both_unbound(T) :- holding(X, T), T = X.
trap_linear_needs_independence(T) :- holding(X, T), T = h(g(X)).
trap_linear_needs_a_linear_side(T) :- twice(T), T = p(Y, f(Y)).
trap_both_sides_unknown(T) :- twice(T), ( U = p(Y, f(Y)) ; U = other ), T = U.
trap_alias_of_a_bound_variable(X) :- perhaps_same(X, Y), X = p(Z, Z), Y = p(W, f(W)).
trap_alias_is_no_longer_unbound(X) :- perhaps_same(X, Y), perhaps_same(X, Z), X = p(_, _), twice(Y), Z = p(W, f(W)).
trap_holder_becomes_nonlinear(T) :- holding(X, T), X = p(Z, Z), T = h(p(W, f(W))).
trap_holder_of_two_aliased(T) :- ( T = p(X, Y) ; T = none ), X = Y, T = p(W, f(W)).
trap_repeat_aliases_the_other_side(T) :- two(T), ( T = p(X, Y) ; true ), twice(T), X = f(Y).
trap_nonlinear_leaf_aliases_parts(X) :- twice(T), T = p(X, Y), X = f(Y).
trap_nonlinear_term_aliases_holders(T) :- ( T = p(X, Y) ; T = none ), T = p(Z, Z), X = f(Y).
trap_sharing_is_passed_on(T) :- holding(X, T), holding(Y, U), X = Y, T = h(g(U)).
trap_unbound_in_one_branch(T) :- ( true ; twice(T) ), nonvar(T), T = p(Y, f(Y)).
trap_unbound_in_the_first_branch(T) :- ( true ; twice(T) ), T = p(Y, f(Y)).
trap_ground_in_one_branch(X) :- perhaps_ground(X), X = f(X).
trap_dependency_needs_all(T) :- ( pair(X, Y, T) ; T = none ), X = a, T = p(_, g(Y)).
trap_dependency_in_one_branch(X) :- holding(X, T), ground(T), X = f(X).
trap_two_ground_terms_differ(Z) :- ( X = f(1), Y is 1 ; X = Y ), X = f(Y), Z = f(Z).
trap_two_ground_results_differ(Z) :- numbers_or_same(X, Y), X = f(Y), Z = f(Z).
trap_callee_aliases_holders(T) :- holding(X, T), holding(Y, U), perhaps_same(X, Y), T = h(g(U)).
trap_callee_repeats_in_a_holder(T) :- holding(X, T), twice(X), T = h(p(W, f(W))).
trap_callee_binds_an_alias(Y) :- perhaps_same(X, Y), twice(X), Y = p(W, f(W)).
trap_deep_structure(T) :- deep(X, T), T = f(f(f(f(f(g(X)))))).
trap_unbound_is_still_shared(X) :- holding(X, T), var(X), X = g(T).
trap_equal_but_not_ground(X) :- perhaps_same(X, Y), X == Y, X = f(Y).
trap_negation_binds_nothing(X) :- \+ \+ X = a, X = f(X).
trap_else_after_ground(X) :- perhaps_ground(X), ( ground(X) -> fail ; X = f(X) ).
trap_else_after_var(T) :- twice(T), ( var(T) -> true ; T = p(Y, f(Y)) ).
trap_head(X) :- wrap(X, X).
trap_head_with_a_late_repeat(X) :- late(X, X, _).
trap_opening(X) :- opening(X, X).
trap_recursion(L) :- grow(s(s(0)), X, L), L = [_, g(X)|_].
trap_many_call_patterns(X) :-
    wide(a, _, _), wide(_, a, _), wide(_, _, a), wide(f(_), _, _), wide(_, f(_), _),
    wide(g(_), _, _), wide(_, g(_), _), wide(A, A, _), wide(h(B, B), _, _), wide(X, _, f(X)).

numbers_or_same(X, Y) :- term_to_atom(X, 'f(1)'), ground(X), Y is 1.
numbers_or_same(X, X).
deep(X, f(f(f(f(f(X)))))).
late(Y, f(Z), W) :- same(Y, W), same(W, Z).
opening(X, Y) :- X = f(Z), Y = Z.
grow(0, _, []).
grow(s(N), X, [X|Xs]) :- grow(N, X, Xs).
wide(X, _, X).
trap_unused_argument_repeats(T) :- holding(X, H), pair(X, H, T), perhaps_same(T, U), nonvar(U), U = p(Y, Y).
trap_unused_argument_occurs_later(T) :- twice(T), nonvar(T), T = p(Y, f(Y)).
trap_argument_was_used(T) :- holding(X, T), nonvar(T), wrap(X, Y), T = h(Y).
