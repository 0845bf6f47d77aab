% The other values of on_cycle change neither what a head matches nor when a goal wakes or raises.
:- use_module(library(safe_unify)).

stays_asleep(Variable, Goal) :-
    freeze(Variable, throw(woken)),
    \+ Goal.

load(Module, OnCycle, Text) :-
    format(string(Source), ":- sound_unification([on_cycle(~w)]).~n~w", [OnCycle, Text]),
    Module:use_module(library(safe_unify)),
    setup_call_cleanup(open_string(Source, In), load_files(Module:Module, [stream(In)]), close(In)).

:- load(warning, warn,
        "leaf(_, _).
         repeats(A, B, A) :- B = f(C, C), leaf(B, _).
         guarded(A, B, R), B = [A|_] => leaf(B, _), R = first.
         guarded(_, _, R) => R = second.
         indexed(A, B) :- arg(D, f(g(B), A), D).").
:- load(raising, error, "nested(f(A, A), B, A) :- B = f(A, _), A = g(_).").
:- load(failing, fail, "later(Go) :- freeze(Go, X = f(X)).  wakes(now).").

holds(one_unification) :- stays_asleep(V, warning:repeats(a, f(b, c), V)).
holds(guard_only_matches) :- warning:guarded(_, B, R), var(B), R == second.
holds(index_is_bound_last) :- \+ warning:indexed(_, _).
holds(clash_comes_first) :- \+ raising:nested(X, a, X).
holds(woken_by_a_raising_caller) :-
    failing:later(Go),
    setup_call_cleanup(set_prolog_flag(occurs_check, error), \+ Go = now, set_prolog_flag(occurs_check, false)).
holds(delayed_by_a_raising_caller) :-
    setup_call_cleanup(set_prolog_flag(occurs_check, error),
                       ( freeze(Go, X = f(X)), \+ failing:wakes(Go) ),
                       set_prolog_flag(occurs_check, false)).
