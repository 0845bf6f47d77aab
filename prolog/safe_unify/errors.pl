:- module(safe_unify_errors, []).
:- set_module(base(system)).
:- use_module(frames).
:- use_module(names).

/** <module> Errors name the user's predicates
*/

:- set_prolog_flag(generate_debug_info, false).

original_error(error(Formal0, Context0), Frame, error(Formal, Context)) :-
    (   original_formal(Formal0, Formal)
    ->  (   original_context(Context0, Frame, Context)
        ->  true
        ;   Context = Context0
        )
    ;   Formal = Formal0,
        original_context(Context0, Frame, Context)
    ).

original_formal(existence_error(matching_rule, Generated), Formal) =>
    original_goal(Generated, Original),
    Formal = existence_error(matching_rule, Original).
original_formal(determinism_error(Generated, Declared, Found, Source), Formal) =>
    (   original_indicator(Generated, Original)
    ->  true
    ;   original_goal(Generated, Original)
    ),
    Formal = determinism_error(Original, Declared, Found, Source).
original_formal(_, _) =>
    fail.

original_context(context(Culprit, Message), Frame, Context), nonvar(Culprit) =>
    (   original_indicator(Culprit, Original)
    ->  true
    ;   program_caller(Culprit, Frame, Original)
    ),
    Context = context(Original, Message).
original_context(_, _, _) =>
    fail.

% The system blames the caller of an undefined predicate, and that may be one of ours.
program_caller(Culprit, Frame, Caller) :-
    (   Blamed = Frame
    ;   prolog_frame_attribute(Frame, parent, Blamed)
    ),
    frame_indicator(Blamed, Indicator),
    Indicator == Culprit,
    !,
    is_own_frame(Blamed),
    program_frame(Blamed, Found),
    prolog_frame_attribute(Found, predicate_indicator, Named),
    (   original_indicator(Named, Original)
    ->  Caller = Original
    ;   Caller = Named
    ).

program_frame(Frame, Found) :-
    (   is_own_frame(Frame)
    ->  prolog_frame_attribute(Frame, parent, Parent),
        program_frame(Parent, Found)
    ;   Found = Frame
    ).

% Only one clause of the hook is used, so this one gives the others their turn.
:- if((current_prolog_flag(version, Version), Version >= 90108)).

:- multifile prolog:prolog_exception_hook/5.
:- dynamic prolog:prolog_exception_hook/5.

add_exception_hook :-
    asserta((prolog:prolog_exception_hook(error(Formal, Context), Error, Frame, Catcher, Debug) :-
                original_error(error(Formal, Context), Frame, Renamed),
                (   prolog:prolog_exception_hook(Renamed, Error, Frame, Catcher, Debug)
                ->  true
                ;   Error = Renamed
                ))).

:- else.

:- multifile user:prolog_exception_hook/4.
:- dynamic user:prolog_exception_hook/4.

add_exception_hook :-
    asserta((user:prolog_exception_hook(error(Formal, Context), Error, Frame, Catcher) :-
                original_error(error(Formal, Context), Frame, Renamed),
                (   user:prolog_exception_hook(Renamed, Error, Frame, Catcher)
                ->  true
                ;   Error = Renamed
                ))).

:- endif.

:- add_exception_hook.
