% A wrapper on a thread-local predicate crashes SWI-Prolog 9.0 to 10.1, which frees its code with the
% erased clauses. The new atoms make the allocator reuse it.
:- use_module(library(safe_unify)).
:- sound_unification.

:- thread_local job/1.
round(Goal, N) :- assertz(job(N)), call(Goal, N), retractall(job(_)), atom_concat(a_fairly_long_name_for_round_no_, N, _).
main :- term_to_atom(Goal, job), forall(between(1, 5000, N), round(Goal, N)).
