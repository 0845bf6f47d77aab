% A goal that the analysis cannot follow, or a caller between two answers, changes a term in place.
:- use_module(library(safe_unify)).

holds(cleanup_handler) :- cleanup_handler.
holds(woken_goal) :- woken_goal.
holds(library) :- in_library.
holds(made_goal) :- made_goal.
holds(global_variable) :- global_variable.
holds(woken_in_callee) :- woken_in_callee.
holds(between_answers) :- between_answers.
holds(between_answers_of_a_callee) :- between_answers_of_a_callee.
holds(between_checked_answers) :- between_checked_answers.
holds(plain_code_between_answers) :- ground_term(T), \+ ( later(T, N), ( N == 1 -> poke(T), fail ; true ) ).
holds(variable_of_a_failed_goal) :- variable_of_a_failed_goal.
holds(output_of_a_redo) :- output_of_a_redo.

:- sound_unification.

poke(T) :- nb_setarg(1, T, g(Y, f(Y))).
poke_global :- b_getval(kept, T), poke(T).
ground_term(T) :- atom_codes(a, Codes), T =.. [s, Codes].
same_halves([], _).
same_halves([_|L], T) :- T = s(g(X, X)), same_halves(L, T).

cleanup_handler :- ground_term(T), call_cleanup(true, poke(T)), \+ same_halves([1], T).
woken_goal :- ground_term(T), freeze(V, poke(T)), V = 1, \+ same_halves([1], T).
in_library :- ground_term(T), aggregate_all(max(1, 2), poke(T), _), \+ same_halves([1], T).
made_goal :- ground_term(T), atom_concat(po, ke, Name), call(Name, T), \+ same_halves([1], T).
global_variable :-
    ground_term(T), b_setval(kept, T), atom_concat(poke, '_global', Goal), call(Goal), \+ same_halves([1], T).

woken_in_callee :- freeze(V, poke(V)), \+ wakes(V).
wakes(V) :- ground_term(T), V = T, same_halves([1], T).

later(_, 1).
later(T, 2) :- same_halves([1], T).
made_for_later(T, N) :- ground_term(T), later(T, N).
between_answers :- ground_term(T), \+ ( later(T, N), ( N == 1 -> poke(T), fail ; true ) ).
between_answers_of_a_callee :- \+ ( made_for_later(T, N), ( N == 1 -> poke(T), fail ; true ) ).

% The call of twin/3 keeps its check, and so has the flag for itself.
:- dynamic twin/3.
twin(1, X, X).
twin(2, X, X).
after_twin(T, N) :- twin(N, X, X), same_halves([], T), ( N == 1 -> true ; same_halves([1], T) ).
twins([], T, N) :- after_twin(T, N).
twins([_|L], T, N) :- same_halves([], T), twins(L, T, N).
between_checked_answers :- ground_term(T), \+ ( twins([1], T, N), ( N == 1 -> poke(T), fail ; true ) ).

variable_of_a_failed_goal :-
    ground_term(T), call(( nb_linkarg(1, T, X), fail ; true )), numlist(1, 3000, Large), \+ X = f(T, Large).

output_of_a_redo :-
    ground_term(T),
    \+ ( answers(T, box(Output), N), ( N == 1 -> nb_linkarg(1, T, Output), fail ; true ) ).
answers(_, _, 1).
answers(T, box(Output), 2) :- nonvar(T), Output = f(T).
