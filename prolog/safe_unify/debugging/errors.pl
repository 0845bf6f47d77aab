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
        original_context(Context0, Frame, Context),
        % The hook calls itself on the result, and would do so for ever.
        Context \== Context0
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
    frame_indicator(Found, Named),
    (   original_indicator(Named, Original)
    ->  true
    ;   Original = Named
    ),
    (   Original = user:Plain
    ->  Caller = Plain
    ;   Caller = Original
    ).

program_frame(Frame, Found) :-
    (   is_own_frame(Frame)
    ->  prolog_frame_attribute(Frame, parent, Parent),
        program_frame(Parent, Found)
    ;   Found = Frame
    ).

% No hook sees a stack overflow, so its frames are renamed when it is printed.
original_overflow([], []).
original_overflow([Key-Value0|Pairs0], [Key-Value|Pairs]) :-
    (   is_list(Value0)
    ->  findall(Frame, ( '$member'(Given, Value0), overflow_frame(Given, Frame) ), Value)
    ;   Value = Value0
    ),
    original_overflow(Pairs0, Pairs).

overflow_frame(Given, Frame) :-
    (   Given = frame(Level, Goal, Extra)
    ->  \+ ( Goal = Module:_, is_own_predicate(Module:_) ),
        (   original_goal(Goal, Original)
        ->  Frame = frame(Level, Original, Extra)
        ;   Frame = Given
        )
    ;   Frame = Given
    ).

:- multifile prolog:message//1.

prolog:message(error(resource_error(Resource), Context)) -->
    { is_dict(Context, stack_overflow),
      dict_pairs(Context, Tag, Pairs0),
      original_overflow(Pairs0, Pairs),
      Pairs \=@= Pairs0,
      dict_pairs(Original, Tag, Pairs)
    },
    prolog:translate_message(error(resource_error(Resource), Original)).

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
