:- module(safe_unify_source_conditions,
          [ condition_value/4,          % +Goal, +File, +SyntaxModule, -Value
            note_search_paths/3         % +Term, +File, +SyntaxModule
          ]).
:- set_module(base(system)).
:- use_module(library(apply), [maplist/2]).
:- use_module(library(filesex), [directory_file_path/3]).
:- use_module(library(solution_sequences), [limit/2]).
:- use_module(search_paths).

/** <module> Conditions and search paths, without running the file's code

No goal may run that does more than ask about the system and the names of files.
*/

%!  condition_value(+Goal, +File, +SyntaxModule, -Value) is det.
%
%   Value is `true`, `false` or `unknown` for `:- if(Goal)` in File, whose operators and syntax
%   flags are those of SyntaxModule.

condition_value(Goal, File, Module, Value) :-
    catch(( \+ \+ holds(Goal, File-Module)
          ->  Value = true
          ;   Value = false
          ),
          undecided,
          Value = unknown).

%!  note_search_paths(+Term, +File, +SyntaxModule) is det.
%
%   Honours the search paths that Term, a clause or a directive of File, defines or asserts.

note_search_paths((:- Goal), File, Module) =>
    condition_value(Goal, File, Module, _).
note_search_paths((Qualified :- Body), File, Module) =>
    strip_module(Qualified, _, Head),
    (   is_path_declaration(Head)
    ->  catch(forall(limit(100, holds(Body, File-Module)), declare_path(Head, File)),
              undecided, true)
    ;   true
    ).
note_search_paths(Fact, File, Module) =>
    note_search_paths((Fact :- true), File, Module).

holds(true, _) => true.
holds(Module:Goal, Context), atom(Module) => holds(Goal, Context).
holds(initialization(Goal), Context) => holds(Goal, Context).
holds(initialization(Goal, _), Context) => holds(Goal, Context).
holds(file_search_path(Alias, Directory), _) => declared_path(Alias, Directory).
holds(Assert, File-_), asserts(Assert, Fact), is_path_declaration(Fact) => declare_path(Fact, File).
holds(prolog_load_context(directory, Directory), File-_) => file_directory_name(File, Directory).
holds(prolog_load_context(Key, Path), File-_), ( Key == file ; Key == source ) => Path = File.
holds(source_location(Path, _), File-_) => Path = File.
holds(absolute_file_name(Spec, Path), Context) =>
    holds(absolute_file_name(Spec, Path, []), Context).
holds(absolute_file_name(Spec, Path, Options), File-_), is_list(Options) =>
    (   memberchk(relative_to(_), Options)
    ->  ask(absolute_file_name(Spec, Path, Options))
    ;   ask(absolute_file_name(Spec, Path, [relative_to(File)|Options]))
    ).
holds(fail, _) => fail.
holds(false, _) => fail.
holds((A, B), Context) => holds(A, Context), holds(B, Context).
holds((If -> Then ; Else), Context) =>
    (   holds(If, Context)
    ->  holds(Then, Context)
    ;   holds(Else, Context)
    ).
holds((A ; B), Context) => ( holds(A, Context) ; holds(B, Context) ).
holds((If -> Then), Context) => holds((If -> Then ; fail), Context).
holds(\+ A, Context) => \+ holds(A, Context).
holds(catch(A, _, _), Context) => holds(A, Context).
holds(A = B, _) => unify_with_occurs_check(A, B).
holds(A \= B, _) => \+ unify_with_occurs_check(A, B).
holds(exists_source(Spec), File-_), ground(Spec) => resolve_source(Spec, File, _).
holds(current_prolog_flag(Flag, Value), _-Module), atom(Flag) =>
    current_prolog_flag(Module:Flag, Value).
holds(current_op(Priority, Type, Name), _-Module) =>
    ask(current_op(Priority, Type, Module:Name)).
% Whether anything but a built-in exists depends on what else is loaded.
holds(current_predicate(Name/Arity), _), atom(Name), integer(Arity),
        current_predicate(system:Name/Arity) =>
    true.
holds(Goal, _), nonvar(Goal), harmless(Goal) => ask(Goal).
holds(_, _) => throw(undecided).

asserts(Goal, Fact) :-
    compound(Goal),
    compound_name_arguments(Goal, Name, [Qualified]),
    memberchk(Name, [assert, asserta, assertz]),
    strip_module(Qualified, _, Fact).

ask(Goal) :-
    catch(Goal, error(_, _), throw(undecided)).

harmless(_ == _).
harmless(_ \== _).
harmless(_ @< _).
harmless(_ @=< _).
harmless(_ @> _).
harmless(_ @>= _).
harmless(atom_concat(_, _, _)).
harmless(atomic_list_concat(_, _)).
harmless(atomic_list_concat(_, _, _)).
harmless(directory_file_path(_, _, _)).
harmless(file_directory_name(_, _)).
harmless(exists_directory(_)).
harmless(getenv(_, _)).
harmless(current_arithmetic_function(_)).
harmless(Comparison) :-
    compound(Comparison),
    compound_name_arguments(Comparison, Name, Operands),
    memberchk(Name, [<, =<, >, >=, =:=, =\=]),
    maplist(number, Operands).
