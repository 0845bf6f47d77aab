:- module(safe_unify_wrappers,
          [ wrap_with/3,                % +Predicate, -Wrapped, +Body
            wrap_built_in/3,            % +Head, -Wrapped, +Body
            unwrap_built_in/1,          % +Head
            must_be_built_in/1,         % +Head
            make_room/1,                % +Predicate
            extend_wrapper/3,           % +Predicate, +Test, +Otherwise
            restore_wrapper/1,          % +Predicate
            unwrap/1,                   % +Predicate
            keeping_wrappers/2,         % +Predicates, :Goal
            wrapped_goal/3,             % +Name, +Goal, -Wrapped
            wrapped_closure/2,          % +Wrapped, -Closure
            wrapped_term/2,             % +Wrapped, -Goal
            is_wrapped/1,               % +Predicate
            programs_wrapper/2,         % +Predicate, -Name
            wrapper_body/3,             % +Predicate, +Reference, -Body
            wrapper_names/2             % +Predicate, -Names
          ]).
:- set_module(base(system)).
:- use_module(lists).
:- use_module(predicates).
:- use_module(transactions).

/** <module> The system's predicate wrappers, under this pack's name

library(prolog_wrap) would add a predicate to the user's module for each wrapper. Here the
wrappers are clauses of this module. Tried on 9.0, 9.2 and 10.1.

SWI-Prolog before 9.3.25 frees memory twice when a wrapper is added to a predicate that has run or
has a wrapper, when one is removed, and when its closure is collected. This module steers around all of these.
It must never remove a wrapper that is not the pack's.
*/

:- set_prolog_flag(generate_debug_info, false).

%   closures(?Trie): holds a reference to each closure.
%   removed(?Closure, ?Name): makes up for the references that a removal drops twice.
:- dynamic is_declared/2, closures/1, removed/2.
:- volatile is_declared/2, closures/1, removed/2.

:- meta_predicate keeping_wrappers(+, 0).
:- public again/3, in_context/2.

%!  wrap_with(+Predicate, -Wrapped, +Body) is det.
%
%   Calls of Predicate, a qualified most general term, run Body, which is transparent to the
%   caller's module. In it, Wrapped runs the clauses. Replaces an earlier wrapper of this pack.

wrap_with(Predicate, Wrapped, Body) :-
    outside_transaction(add_wrapper(safe_unify, Predicate, Wrapped, Body)).

% call/N has a third of the cost of calling the same goal as a term.
add_wrapper(Label, Module:Head, Wrapped, Body) :-
    Head =.. [_|Arguments],
    Wrapped =.. [call, Closure|Arguments],
    % The system searches the clauses of a wrapper's predicate, so each has only a few.
    functor(Head, Own, _),
    term_hash(Module:Own, 2, 64, Hash),
    atom_concat('$sound', Hash, Name),
    Wrapper =.. [Name|Arguments],
    declare(Wrapper),
    forget_supervisor(Module:Head),
    '$c_wrap_predicate'(Module:Head, Label, Closure, _,
                        safe_unify_wrappers:(Wrapper :- Body)),
    hold(Closure).

%!  wrapped_closure(+Wrapped, -Closure) is det.
%
%   Closure runs the same clauses as Wrapped, which a wrapper has been given, on other arguments.

wrapped_closure(Wrapped, Closure) :-
    arg(1, Wrapped, Closure).

%!  wrapped_term(+Wrapped, -Goal) is det.
%
%   Goal is as Wrapped. If it is called as a term, the debugger sees no frame of call/N around it.

wrapped_term(Wrapped, Goal) :-
    Wrapped =.. [call|Parts],
    Goal =.. Parts.

has_fragile_wrappers :-
    current_prolog_flag(version, Version),
    Version < 90325.

hold(Closure) :-
    (   closures(Trie)
    ->  ignore(trie_insert(Trie, Closure))
    ;   has_fragile_wrappers
    ->  trie_new(Trie),
        assertz(closures(Trie)),
        hold(Closure)
    ;   true
    ).

% Changing `det` makes the system drop the code that selects the first clause.
forget_supervisor(Predicate) :-
    (   has_fragile_wrappers,
        catch('$fetch_vm'(Predicate, 0, _, Instruction), error(_, _), fail),
        Instruction \== s_virgin,
        functor(Instruction, Name, _),
        \+ memberchk(Name, [s_callwrapper, s_static, s_dynamic, s_thread_local]),
        attribute(Predicate, system, 0),
        attribute(Predicate, foreign, 0),
        attribute(Predicate, det, Bit)
    ->  memberchk(Bit-Values, [0-[true, false], 1-[false, true]]),
        outside_source(forall(member(Value, Values), set_attribute(Predicate, det, Value)))
    ;   true
    ).

declare(Wrapper) :-
    functor(Wrapper, Name, Arity),
    (   is_declared(Name, Arity)
    ->  true
    ;   outside_source(forall(member(Attribute, [dynamic, volatile, transparent]),
                              set_attribute(safe_unify_wrappers:Wrapper, Attribute, true))),
        assertz(is_declared(Name, Arity))
    ).

%!  wrap_built_in(+Head, -Wrapped, +Body) is det.
%
%   As wrap_with/3, in the module that defines Head, and under the name `safe_unify_host`. Does nothing
%   if Head has the wrapper.

wrap_built_in(Head, Wrapped, Body) :-
    must_be_built_in(Head),
    strip_module(system:Head, Named, Plain),
    (   attribute(Named:Plain, imported, Module)
    ->  true
    ;   Module = Named
    ),
    (   has_wrapper(safe_unify_host, Module:Plain)
    ->  true
    ;   outside_transaction(add_wrapper(safe_unify_host, Module:Plain, Wrapped, Body))
    ).

%!  unwrap_built_in(+Head) is det.

unwrap_built_in(Head) :-
    strip_module(system:Head, Module, Plain),
    outside_transaction(remove_wrapper(safe_unify_host, Module:Plain)).

%!  must_be_built_in(+Head) is det.
%
%   @error safe_unify_host(Indicator) unless this SWI-Prolog defines Head.

must_be_built_in(Head) :-
    strip_module(system:Head, Module, Plain),
    (   attribute(Module:Plain, defined, 1)
    ->  true
    ;   head_indicator(Module:Plain, Indicator),
        throw(error(safe_unify_host(Indicator), _))
    ).

%!  wrapped_goal(+Name, +Goal, -Wrapped) is semidet.
%
%   Wrapped runs what lies behind the wrapper Name of the qualified Goal. It holds on to the
%   wrapper, and must not be called once that is removed.

wrapped_goal(Name, Goal, Wrapped) :-
    '$wrapped_implementation'(Goal, Name, Wrapped).

%!  make_room(+Predicate) is det.
%
%   The program is about to wrap Predicate, so the wrapper of this pack goes. That of a thread-local
%   predicate is not freed by a second one.

make_room(Qualified) :-
    (   strip_module(Qualified, Module, Head),
        callable(Head),
        is_wrapped(Module:Head),
        attribute(Module:Head, (thread_local), 0)
    ->  unwrap(Module:Head),
        forget_supervisor(Module:Head)
    ;   true
    ).

%!  extend_wrapper(+Predicate, +Test, +Otherwise) is det.
%!  restore_wrapper(+Predicate) is det.
%
%   If the outermost wrapper is the program's and no table's, it runs only once Test succeeds. Else
%   call(Otherwise, Goal) must make it so, and run Goal, which is the same call. The second undoes that.

extend_wrapper(Module:Head, Test, Otherwise) :-
    Again = ( context_module(Context), safe_unify_wrappers:again(Otherwise, Module:Head, Context) ),
    forall(own_body(Module:Head, Name, Body, _), replace_body(Module:Head, Name, ( Test -> Body ; Again ))).

restore_wrapper(Predicate) :-
    forall(own_body(Predicate, Name, Body, extended), replace_body(Predicate, Name, Body)).

own_body(Module:Head, Name, Body, State) :-
    '$wrapped_predicate'(Module:Head, [Name-Reference|_]),
    \+ memberchk(Name, [safe_unify, safe_unify_host, table]),
    wrapper_body(Module:Head, Reference, Present),
    strip_module(Module:Present, _, Plain),
    (   subsumes_term(( _ -> _ ; _, safe_unify_wrappers:again(_, _, _) ), Plain)
    ->  Plain = ( _ -> Body ; _ ),
        State = extended
    ;   Body-State = Present-plain
    ).

%!  wrapper_body(+Predicate, +Reference, -Body) is semidet.
%
%   Body is that of the wrapper whose clause is Reference, over the arguments of Predicate.

wrapper_body(Module:Head, Reference, Body) :-
    '$clause'(Module:Stored, Body, Reference, _),
    Stored =.. [_|Arguments],
    Head =.. [_|Arguments].

replace_body(Module:Head, Name, Body) :-
    outside_transaction(outside_source('$wrap_predicate'(Module:Head, Name, _, _, Module:Body))).

again(Otherwise, Goal, Context) :-
    (   attribute(Goal, transparent, 0)
    ->  call(Otherwise, Goal)
    ;   call(Otherwise, safe_unify_wrappers:in_context(Goal, Context))
    ).

in_context(Goal, Context) :-
    @(Goal, Context).

%!  unwrap(+Predicate) is det.
%
%   Takes off the wrapper of this pack, if there is one.

unwrap(Predicate) :-
    outside_transaction(remove_wrapper(safe_unify, Predicate)).

remove_wrapper(Label, Predicate) :-
    (   has_wrapper(Label, Predicate)
    ->  '$wrapped_implementation'(Predicate, Label, Clauses),
        functor(Clauses, Closure, _),
        forall(has_fragile_wrappers, assertz(removed(Closure, Label))),
        head_indicator(Predicate, Indicator),
        ignore(unwrap_predicate(Indicator, Label))
    ;   true
    ).

%!  keeping_wrappers(+Predicates:list, :Goal) is semidet.
%
%   Goal ends a reload of Predicates. SWI-Prolog 9.0 then strips the wrappers of those that are
%   neither multifile nor meta-predicates, and other threads would call the bare clauses. It crashes
%   if one that is not thread-local keeps two wrappers.

keeping_wrappers(Predicates, Goal) :-
    findall(Predicate,
            ( has_fragile_wrappers,
              member(Predicate, Predicates),
              \+ ( wrapper_names(Predicate, [_, _|_]), attribute(Predicate, (thread_local), 0) ),
              attribute(Predicate, (multifile), 0),
              attribute(Predicate, transparent, 0),
              \+ attribute(Predicate, meta_predicate, _)
            ),
            Fragile),
    setup_call_cleanup(set_multifile(Fragile, true), once(Goal), set_multifile(Fragile, false)).

set_multifile(Predicates, Value) :-
    outside_source(forall(member(Predicate, Predicates), set_attribute(Predicate, (multifile), Value))).

%!  is_wrapped(+Predicate) is semidet.
%
%   Predicate has a wrapper from wrap_with/3.

is_wrapped(Predicate) :-
    has_wrapper(safe_unify, Predicate).

has_wrapper(Label, Predicate) :-
    '$wrapped_predicate'(Predicate, Wrappers),
    memberchk(Label-_, Wrappers).

%!  programs_wrapper(+Predicate, -Name:atom) is nondet.
%
%   Predicate has a wrapper that is not the pack's.

programs_wrapper(Predicate, Name) :-
    wrapper_names(Predicate, Names),
    member(Name, Names),
    \+ memberchk(Name, [safe_unify, safe_unify_host]).

%!  wrapper_names(+Predicate, -Names:list(atom)) is det.
%
%   Names of all the wrappers of Predicate, outermost first.

wrapper_names(Predicate, Names) :-
    (   '$wrapped_predicate'(Predicate, Pairs)
    ->  keys(Pairs, Names)
    ;   Names = []
    ).

keys([], []).
keys([Key-_|Pairs], [Key|Keys]) :-
    keys(Pairs, Keys).

:- multifile prolog:error_message//1.

prolog:error_message(safe_unify_host(Indicator)) -->
    [ 'safe_unify cannot make files sound on this SWI-Prolog, as ~q has gone or changed.'-[Indicator], nl,
      'Upgrade the pack, or use set_prolog_flag(occurs_check, true).'
    ].
