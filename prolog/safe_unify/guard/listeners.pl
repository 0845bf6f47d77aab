:- module(safe_unify_listeners,
          [ listen/2,                   % +Predicate, +Handler
            stop_listening/2,           % +Predicate, +Handler
            is_listening/2,             % ?Predicate, +Handler
            distrust_listeners/0
          ]).
:- set_module(base(system)).
:- use_module('../host/predicates').

/** <module> Hear of the clauses that a predicate gains and loses

A handler must never start or stop listening: the system is walking its list of listeners.
*/

:- set_prolog_flag(generate_debug_info, false).

%   listening(?Head, ?Module, ?Handler)
:- dynamic listening/3.
:- volatile listening/3.

:- public heard/4.

%!  distrust_listeners is semidet.
%
%   Changes may go unheard from now on, so listen/2 fails. Succeeds only the first time.

distrust_listeners :-
    flag(safe_unify_unheard, 0, 1).

%!  listen(+Predicate, +Handler) is semidet.
%!  stop_listening(+Predicate, +Handler) is det.
%!  is_listening(?Predicate, +Handler) is nondet.
%
%   Each change runs call(Handler, Predicate, Change), where Change is `added(Reference)` or `removed`.

listen(Module:Head, Handler) :-
    get_flag(safe_unify_unheard, 0),
    (   listening(Head, Module, Handler)
    ->  true
    ;   assertz(listening(Head, Module, Handler)),
        head_indicator(Module:Head, Indicator),
        prolog_listen(Indicator, heard(Handler, Indicator))
    ).

stop_listening(Module:Head, Handler) :-
    forall(retract(listening(Head, Module, Handler)),
           ( head_indicator(Module:Head, Indicator),
             prolog_unlisten(Indicator, heard(Handler, Indicator))
           )).

is_listening(Module:Head, Handler) :-
    listening(Head, Module, Handler).

heard(Handler, Indicator, Action, Reference) :-
    head_indicator(Predicate, Indicator),
    (   Action == retractall
    ->  true
    ;   memberchk(Action, [asserta, assertz])
    ->  ignore(call(Handler, Predicate, added(Reference)))
    ;   ignore(call(Handler, Predicate, removed))
    ).
