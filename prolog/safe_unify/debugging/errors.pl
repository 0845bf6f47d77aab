:- module(safe_unify_errors, []).
:- set_module(base(system)).
:- use_module('../host/exception_hook').
:- use_module('../host/lists').
:- use_module('../host/predicates').
:- use_module('../host/transactions').
:- use_module('../guard/generated').
:- use_module('../guard/relocation').
:- use_module(frames).
:- use_module(names).

/** <module> Errors name the user's predicates

The system names a generated predicate only in errors of determinism, of the occur-check and of an undefined
callee. The hook that renames it must not be added until one of those can happen, as it slows all exceptions.
*/

:- set_prolog_flag(generate_debug_info, false).

% It is kept in a saved state, and so is the hook.
:- dynamic has_hook/0.
:- public original_error/3.

rename_errors :-
    (   has_hook
    ->  true
    ;   outside_transaction(( assertz(has_hook), add_exception_hook(original_error) ))
    ).

:- multifile safe_unify_generated:may_be_named/0, user:exception/3.
:- dynamic user:exception/3.

safe_unify_generated:may_be_named :-
    rename_errors.

% The autoloader comes after this, and the error last.
user:exception(undefined_predicate, Indicator, _) :-
    \+ has_hook,
    undefined_call(Frame),
    is_called_by_pack(Frame, 3),
    strip_module(user:Indicator, Module, Name/Arity),
    functor(Head, Name, Arity),
    origin(Module:Head, nowhere),
    \+ is_autoloadable(Module:Head),
    \+ is_declared_autoload(Module:Head),
    rename_errors,
    fail.

is_called_by_pack(Frame, Limit) :-
    Limit > 0,
    prolog_frame_attribute(Frame, parent, Parent),
    frame_indicator(Parent, Indicator),
    (   ( Indicator = '$sound':_ ; is_own_predicate(Indicator) )
    ->  true
    ;   Left is Limit-1,
        is_called_by_pack(Parent, Left)
    ).

original_error(error(Formal0, Context0), Frame, error(Formal, Context)) :-
    (   original_formal(Formal0, Frame, Formal)
    ->  (   original_context(Context0, Frame, Context)
        ->  true
        ;   Context = Context0
        )
    ;   Formal = Formal0,
        original_context(Context0, Frame, Context),
        % The hook calls itself on the result, and would do so for ever.
        Context \== Context0
    ).

original_formal(determinism_error(Goal, Declared, Found, goal), Frame, Formal) =>
    frame_indicator(Frame, '$sound':Name/_),
    stands_for(Name, Module, _),
    as_in_module(Goal, Module, Written),
    Written \== Goal,
    Formal = determinism_error(Written, Declared, Found, goal).
original_formal(determinism_error(Generated, Declared, Found, Source), _, Formal) =>
    original_indicator(Generated, Original),
    Formal = determinism_error(Original, Declared, Found, Source).
original_formal(_, _, _) =>
    fail.

as_in_module(Module:Goal, Module, Written) =>
    as_in_module(Goal, Module, Written).
as_in_module('$sound':Goal, Module, Written) =>
    as_in_module(Goal, Module, Written).
as_in_module(Generated, _, Written), callable(Generated), Generated =.. [Name|Arguments], stands_for(Name, _, Head) =>
    functor(Head, Own, _),
    Written =.. [Own|Arguments].
as_in_module(Goal, Module, Written), is_control(Goal) =>
    Goal =.. [Name|Parts],
    all_as_in_module(Parts, Module, Plain),
    Written =.. [Name|Plain].
as_in_module(Goal, _, Written) =>
    Written = Goal.

all_as_in_module([], _, []).
all_as_in_module([Goal|Goals], Module, [Written|Others]) :-
    as_in_module(Goal, Module, Written),
    all_as_in_module(Goals, Module, Others).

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
    (   original_indicator(Named, Caller)
    ->  true
    ;   Named = user:Plain
    ->  Caller = Plain
    ;   Caller = Named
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
    ->  findall(Frame, ( member(Given, Value0), overflow_frame(Given, Frame) ), Value)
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
