:- module(safe_unify_static_code,
          [ define_as_goal/3,           % +Predicate, +Neck, +Body
            define_by_clauses/2,        % +Predicate, +Clauses
            is_generated_source/1       % ?File
          ]).
:- set_module(base(system)).
:- use_module(compiler_faults).
:- use_module(lists).
:- use_module(predicates).

/** <module> Define and redefine a static predicate while other threads may call it

Only static code gets the compiler's full indexing, and only a private interface adds a static
clause with a file and line of our choice. A call must never find a predicate half defined, so a
first clause that takes every call stands in front while the others change. The caller holds a lock,
and is in no transaction. Tried on 9.0, 9.2 and 10.1.
*/

:- set_prolog_flag(generate_debug_info, false).

%!  is_generated_source(?File) is semidet.
%
%   File, which does not exist, owns the generated clauses.

is_generated_source(safe_unify).

%!  define_as_goal(+Predicate, +Neck, +Body) is det.
%
%   Calls of Predicate run Body. Neck is `:-` or `=>`, and the same in all its definitions.

define_as_goal(Module:Head, Neck, Body) :-
    (   Neck == (=>)
    ->  Rule = (Head => Body)
    ;   Rule = (Head :- !, Body)
    ),
    without_split(Rule, Clause),
    compiling(Module,
              ( findall(Reference, nth_clause(Module:Head, _, Reference), Old),
                having(dynamic, Module:Head, ( asserta(Module:Clause), forall(member(R, Old), erase(R)) )),
                set_attribute(Module:Head, (volatile), true)
              )).

%!  define_by_clauses(+Predicate, +Clauses:list) is det.
%
%   Predicate, which is defined as a goal, gets Clauses: terms `clause(Rule, Location, Optimise)`.
%   Location is File:Line or `none`. After an error it is defined as before.

define_by_clauses(Module:Head, Clauses) :-
    compiling(Module,
              ( nth_clause(Module:Head, 1, First),
                % The system would take the first clause for that of another file, and remove it.
                having(multifile, Module:Head, forall(member(Clause, Clauses), add_clause(Module, Clause))),
                having(dynamic, Module:Head, erase(First))
              )).

add_clause(Module, clause(Rule, Location, Optimise)) :-
    is_generated_source(Owner),
    (   Location = _:_
    ->  Source = Location
    ;   Source = Owner:0
    ),
    set_prolog_flag(optimise, Optimise),
    without_split(Rule, Clause),
    compile_faithfully(Clause, '$record_clause'(Module:Clause, Owner, Source)).

having(Attribute, Predicate, Goal) :-
    setup_call_cleanup(set_attribute(Predicate, Attribute, true),
                       once(Goal),
                       set_attribute(Predicate, Attribute, false)).

% The original has had its warnings.
compiling(Module, Goal) :-
    setup_call_cleanup(enter_compiler(Module, Saved),
                       outside_source(without_iso(Goal)),
                       leave_compiler(Saved)).

enter_compiler(Module, saved(Style, Optimise, Moves, Source)) :-
    '$style_check'(Style, 0),
    current_prolog_flag(optimise, Optimise),
    current_prolog_flag(optimise_unify, Moves),
    set_prolog_flag(optimise_unify, true),
    '$set_source_module'(Source, Module).

leave_compiler(saved(Style, Optimise, Moves, Source)) :-
    '$style_check'(_, Style),
    set_prolog_flag(optimise, Optimise),
    set_prolog_flag(optimise_unify, Moves),
    '$set_source_module'(Source).
