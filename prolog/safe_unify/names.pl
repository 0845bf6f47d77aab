:- module(safe_unify_names,
          [ remember_name/2,            % +Generated, +Original
            forget_name/1,              % -Generated
            original_indicator/2        % +Generated, -Original
          ]).

/** <module> Show the user's names in place of generated ones
*/

%   stands_for(?Name, ?Module, ?Arity, ?OriginalName, ?OriginalArity)
:- dynamic stands_for/5.
:- volatile stands_for/5.

%!  remember_name(+Generated, +Original) is det.
%
%   Both are terms Module:Name/Arity.

remember_name(Module:Name/Arity, Module:Original/OriginalArity) :-
    assertz(stands_for(Name, Module, Arity, Original, OriginalArity)).

%!  forget_name(-Generated) is nondet.

forget_name(Module:Name/Arity) :-
    retract(stands_for(Name, Module, Arity, _, _)).

%!  original_indicator(+Generated, -Original) is semidet.
%
%   Both are terms Name/Arity, with or without a module.

original_indicator(Module:Generated, Original) =>
    Original = Module:Plain,
    original_indicator(Generated, Plain).
original_indicator(Name/_, Original), atom(Name) =>
    stands_for(Name, _, _, OriginalName, Arity),
    !,
    Original = OriginalName/Arity.
original_indicator(_, _) =>
    fail.

original_goal(Module:Generated, Original) =>
    Original = Module:Plain,
    original_goal(Generated, Plain).
original_goal(Generated, Original), callable(Generated) =>
    Generated =.. [Name|All],
    stands_for(Name, _, _, OriginalName, Arity),
    length(Arguments, Arity),
    '$append'(Arguments, _, All),
    !,
    Original =.. [OriginalName|Arguments].
original_goal(_, _) =>
    fail.

original_error(error(Formal0, Context0), Error) =>
    Error = error(Formal, Context),
    (   original_formal(Formal0, Formal)
    ->  (   original_context(Context0, Context)
        ->  true
        ;   Context = Context0
        )
    ;   Formal = Formal0,
        original_context(Context0, Context)
    ).
original_error(_, _) =>
    fail.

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

original_context(context(Generated, Message), Context) =>
    original_indicator(Generated, Original),
    Context = context(Original, Message).
original_context(_, _) =>
    fail.

% Only one clause of the hook is used, so this one gives the others their turn.
:- if((current_prolog_flag(version, Version), Version >= 90108)).

:- multifile prolog:prolog_exception_hook/5.
:- dynamic prolog:prolog_exception_hook/5.

add_exception_hook :-
    asserta((prolog:prolog_exception_hook(error(Formal, Context), Error, Frame, Catcher, Debug) :-
                original_error(error(Formal, Context), Renamed),
                (   prolog:prolog_exception_hook(Renamed, Error, Frame, Catcher, Debug)
                ->  true
                ;   Error = Renamed
                ))).

:- else.

:- multifile user:prolog_exception_hook/4.
:- dynamic user:prolog_exception_hook/4.

add_exception_hook :-
    asserta((user:prolog_exception_hook(error(Formal, Context), Error, Frame, Catcher) :-
                original_error(error(Formal, Context), Renamed),
                (   user:prolog_exception_hook(Renamed, Error, Frame, Catcher)
                ->  true
                ;   Error = Renamed
                ))).

:- endif.

:- add_exception_hook.
