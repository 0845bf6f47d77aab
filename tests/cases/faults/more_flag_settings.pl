% A program that sets the flag gets what it asked for, however it does so.
:- use_module(library(safe_unify)).
:- sound_unification.

same(X, X).
verdict(V) :- catch(( \+ \+ same(X, f(X)) -> V = cyclic ; V = refused ), error(occurs_check(_, _), _), V = error).
with(Value, Goal) :-
    current_prolog_flag(occurs_check, Old),
    setup_call_cleanup(set_prolog_flag(occurs_check, Value), once(Goal), set_prolog_flag(occurs_check, Old)).
as_flag(read_back, Value) :- current_prolog_flag(occurs_check, Value).
as_flag(built_at_run_time, A-B) :-
    Off =.. [set_prolog_flag, occurs_check, false], On =.. [set_prolog_flag, occurs_check, true],
    Off, verdict(A), On, verdict(B).
as_flag(as_a_closure, A-B) :- maplist(set_prolog_flag(occurs_check), [error]), verdict(A), call(set_prolog_flag, occurs_check, true), verdict(B).
as_flag(saved_and_restored, [A, B, C]) :- with(false, verdict(A)), with(error, verdict(B)), verdict(C).
