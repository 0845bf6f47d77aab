% Runs fast code until a signal halts it.
:- use_module(library(safe_unify)).
:- use_module(library(process)).
:- use_module(library(prolog_stream)).
:- create_prolog_flag(safe_unify_choices, fast, []).
:- sound_unification([scope(global)]).

main :-
    at_halt(verdict),
    open_prolog_stream(user, write, Stream, []),
    write(Stream, pending),
    numlist(1, 20000, List),
    spin(1, List),
    current_prolog_flag(pid, Own),
    process_create(path(sh), ['-c', 'sleep 0.3; kill -HUP $0', Own], [process(_)]),
    spin(100000, List).

verdict :- ( same(X, f(X)) -> Verdict = cyclic ; Verdict = refused ), format(user_error, '~w ', [Verdict]).

stream_write(_, _) :- verdict.
stream_close(_).

spin(Rounds, List) :- forall(between(1, Rounds, _), copy(List, _)).

copy([], []).
copy([X|Xs], [X|Ys]) :- copy(Xs, Ys).
same(X, X).
