:- module(safe_unify_generated,
          [ compile_generated/1,        % +Predicates
            add_static_clause/1,        % +Clause
            clear_static/1,             % +Indicator
            new_tag/1,                  % -Tag
            reclaim_generated/0,
            retire_generated/0,
            optimised_file/1,           % ?File
            is_generated_source/1       % +File
          ]).
:- set_module(base(system)).
:- use_module('../host/predicates').
:- use_module('../host/wrappers').
:- use_module('../debugging/names').

/** <module> Compile the predicates that the core generates, and remove them again

They are static, as only static code gets the compiler's full indexing. Each lives in the module
of the predicate that it stands for, and each clause has the file and line of its original.
*/

%!  optimised_file(?File) is nondet.
%
%   File was compiled with the flag `optimise`, so its versions are too.

:- dynamic optimised_file/1.

%   Generated predicates whose proofs still hold.
:- dynamic current/2.
:- volatile current/2.

%!  is_generated_source(?File) is semidet.
%
%   File, which does not exist, owns the generated clauses.

is_generated_source(safe_unify).

%!  new_tag(-Tag:integer) is det.
%
%   No generated predicate that exists has Tag in its name.

new_tag(Tag) :-
    flag(safe_unify_tags, Tag, Tag+1).

%!  compile_generated(+Predicates:list) is det.
%
%   Predicates are terms `predicate(Original, Generated, Meta, Clauses)` from the core.

compile_generated(Predicates) :-
    hide_generated_names,
    setup_call_cleanup(
        enter_compiler(Saved),
        catch(forall('$member'(Predicate, Predicates), compile_predicate(Predicate)),
              error(Formal, Context),
              throw(error(safe_unify_compile(error(Formal, Context)), _))),
        leave_compiler(Saved)).

% The original has had its warnings. A file that is being loaded must not come to own a version.
enter_compiler(saved(Style, Optimise, Moves, Module)) :-
    leave_source,
    '$style_check'(Style, 0),
    current_prolog_flag(optimise, Optimise),
    current_prolog_flag(optimise_unify, Moves),
    set_prolog_flag(optimise_unify, true),
    '$current_source_module'(Module).

leave_compiler(saved(Style, Optimise, Moves, Module)) :-
    '$style_check'(_, Style),
    set_prolog_flag(optimise, Optimise),
    set_prolog_flag(optimise_unify, Moves),
    '$set_source_module'(Module),
    return_to_source.

compile_predicate(predicate(Original, Module:Name/Arity, Meta, Clauses)) :-
    functor(Head, Name, Arity),
    remember_name(Module:Name/Arity, Original),
    assertz(current(Module:Head, Original)),
    Clauses = [Location-_|_],
    (   Location = File:_,
        optimised_file(File)
    ->  set_prolog_flag(optimise, true)
    ;   set_prolog_flag(optimise, false)
    ),
    '$set_source_module'(Module),
    compile_clauses(Clauses, Module),
    '$set_predicate_attribute'(Module:Head, (volatile), true),
    (   Meta == none
    ->  true
    ;   meta_predicate(Module:Meta)
    ),
    (   is_declared_det(Original)
    ->  '$set_predicate_attribute'(Module:Head, det, true)
    ;   true
    ).

compile_clauses([], _).
compile_clauses([Location-Clause|Clauses], Module) :-
    is_generated_source(Owner),
    (   Location = _:_
    ->  Source = Location
    ;   Source = Owner:0
    ),
    '$record_clause'(Module:Clause, Owner, Source),
    compile_clauses(Clauses, Module).

is_declared_det(Indicator) :-
    head_indicator(Predicate, Indicator),
    attribute(Predicate, det, 1).

%!  add_static_clause(+Clause) is det.
%!  clear_static(+Indicator) is det.
%
%   For a multifile and volatile predicate. Unlike an asserted clause, this one is seen by a
%   transaction that began earlier. Both arguments have a module.

add_static_clause(Clause) :-
    is_generated_source(Owner),
    '$record_clause'(Clause, Owner, Owner:0).

clear_static(Indicator) :-
    without_iso(abolish(Indicator)),
    multifile(Indicator),
    volatile(Indicator).

%!  retire_generated is det.
%
%   The proofs behind all generated code are withdrawn. A call that is under way and has the flag
%   on goes on with the new definitions. Others finish with the program they started with.

retire_generated :-
    (   is_only_thread,
        is_running_generated_code
    ->  forall(retract(current(Generated, Original)), forward(Generated, Original))
    ;   retractall(current(_, _))
    ).

forward(Module:Head, _:Name/Arity) :-
    Head =.. [_|All],
    length(Arguments, Arity),
    '$append'(Arguments, _, All),
    !,
    Original =.. [Name|Arguments],
    wrap_with(Module:Head, Wrapped,
              (   current_prolog_flag(occurs_check, false)
              ->  @(Wrapped, Module)
              ;   Module:Original
              )).

%!  reclaim_generated is semidet.
%
%   Removes all generated code, and frees its names. Fails if some of it may still be running.

reclaim_generated :-
    is_only_thread,
    \+ is_running_generated_code,
    retractall(current(_, _)),
    forall(forget_name(Indicator), remove(Indicator)),
    flag(safe_unify_tags, _, 0).

remove(Indicator) :-
    head_indicator(Predicate, Indicator),
    unwrap(Predicate),
    without_iso(abolish(Indicator)).

is_only_thread :-
    thread_self(Me),
    \+ ( thread_property(Thread, status(Status)),
         Thread \== Me,
         \+ thread_property(Thread, alias(gc)),
         memberchk(Status, [running, suspended])
       ).

% In a frame, or in one that a choice point can return to.
is_running_generated_code :-
    prolog_current_frame(Frame),
    prolog_current_choice(Choice),
    trie_new(Seen),
    (   generated_frame(Frame, Seen)
    ;   choice_frame(Choice, Waiting),
        generated_frame(Waiting, Seen)
    ),
    !.

choice_frame(Choice, Frame) :-
    (   prolog_choice_attribute(Choice, frame, Frame)
    ;   prolog_choice_attribute(Choice, parent, Parent),
        choice_frame(Parent, Frame)
    ).

generated_frame(Frame, Seen) :-
    trie_insert(Seen, Frame),
    (   prolog_frame_attribute(Frame, predicate_indicator, Indicator),
        original_indicator(Indicator, _)
    ->  true
    ;   prolog_frame_attribute(Frame, parent, Parent),
        generated_frame(Parent, Seen)
    ).

:- multifile prolog:error_message//1.

prolog:error_message(safe_unify_compile(Error)) -->
    prolog:translate_message(Error).
