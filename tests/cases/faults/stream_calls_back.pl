% Closing a stream of a foreign library calls a goal.
:- use_module(library(safe_unify)).

:- if(exists_source(library(http/http_stream))).
:- use_module(library(http/http_stream)).
holds(on_close) :-
    set_flag(probe, 0),
    open_string("abc", In),
    stream_range_open(In, Range, [size(1), onclose(closed)]),
    shut([a, b], Range),
    get_flag(probe, finite).
:- endif.

:- sound_unification.

closed(_, _) :- probe.
shut([], Stream) :- close(Stream).
shut([_|Xs], Stream) :- copy(Xs, Ys), shut(Ys, Stream).

probe :- ( same(X, f(X)) -> flag(probe, _, cyclic) ; flag(probe, _, finite) ).

% A loop that fast code is made for.
copy([], []).
copy([X|Xs], [X|Ys]) :- copy(Xs, Ys).
same(X, X).
