:- module(safe_unify_tracer, []).
:- set_module(base(system)).
:- use_module(frames).
:- use_module('../host/libraries').
:- use_module('../host/predicates').
:- use_module('../host/wrappers').
:- autoload(coverage, [coverage_event/1]).
:- autoload(goal_stack, [show_goals_for/2]).
:- autoload(profiles, [profile_node/3]).

/** <module> The tracer, the profiler and coverage step over this pack

A wrapped predicate has two frames: the caller makes one, which becomes the wrapper's, and the
wrapper makes another to run the clauses. The tracer shows only the second. It must never hide a
port of the program's own.
*/

:- set_prolog_flag(generate_debug_info, false).

is_hidden(Port, Frame) :-
    (   is_own_frame(Frame)
    ->  true
    ;   prolog_frame_attribute(Frame, parent, Parent),
        frame_indicator(Frame, Module:Name/Arity),
        functor(Head, Name, Arity),
        (   wrapper_names(Module:Head, Names),
            ( memberchk(safe_unify, Names) ; memberchk(safe_unify_host, Names) )
        ->  Port == call,
            \+ is_own_frame(Parent),
            shows_inner_frame(Module:Name),
            ( tracing ; attribute(Module:Head, spy, 0) )
        ;   module_property(Module, class(system)),
            is_called_by_pack(Parent)
        )
    ).

shows_inner_frame(Module:Name) :-
    (   Module == system
    ->  Name == clause
    ;   \+ module_property(Module, class(system))
    ).

is_called_by_pack(Frame) :-
    frame_indicator(Frame, Module:Indicator),
    (   is_own_predicate(Module:Indicator)
    ->  true
    ;   Module == system,
        prolog_frame_attribute(Frame, parent, Parent),
        is_called_by_pack(Parent)
    ).

:- multifile user:prolog_trace_interception/4.
:- dynamic user:prolog_trace_interception/4.

% It must come before the graphical debugger's clause.
:- asserta((user:prolog_trace_interception(Port, Frame, _, continue) :- is_hidden(Port, Frame))).

:- multifile user:message_hook/3, safe_unify_load:after_load/0.
:- dynamic user:message_hook/3.

% The message has gained an argument after SWI-Prolog 9.2.
user:message_hook(frame(Frame, backtrace, Position), debug, _) :-
    Position \== chosen,
    show_goals_for(Frame, frame(Frame, backtrace, Position)).
user:message_hook(frame(Frame, Choice, backtrace, Position), debug, _) :-
    Position \== chosen,
    show_goals_for(Frame, frame(Frame, Choice, backtrace, Position)).

safe_unify_load:after_load :-
    adapt_tools(profile_node, coverage_event).
