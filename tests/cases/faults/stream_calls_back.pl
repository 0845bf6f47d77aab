% Flushing a stream of a foreign library calls a goal.
:- use_module(library(safe_unify)).

:- if(exists_source(library(http/http_stream))).
:- use_module(library(http/http_stream)).
holds(on_header) :-
    open_null_stream(Out),
    cgi_open(Out, Page, heard, []),
    set_flag(probe, 0),
    send([a, b], Page),
    get_flag(probe, finite),
    close(Page).
:- endif.

:- sound_unification.

heard(_, _) :- probe.
send([], Stream) :- write(Stream, 'Content-type: text/plain\n\n'), flush_output(Stream).
send([_|Xs], Stream) :- copy(Xs, Ys), send(Ys, Stream).

probe :- ( same(X, f(X)) -> flag(probe, _, cyclic) ; flag(probe, _, finite) ).

% A loop that fast code is made for.
copy([], []).
copy([X|Xs], [X|Ys]) :- copy(Xs, Ys).
same(X, X).
