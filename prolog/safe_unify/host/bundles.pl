:- module(safe_unify_bundles,
          [ write_bundles/1             % +Report
          ]).
:- set_module(base(system)).
:- use_module(library(lists), [member/2, subtract/3]).
:- use_module(library(readutil), [read_file_to_terms/3]).
:- use_module(precompiled, []).

/** <module> Compile the modules that every start loads into a few .qlf files

Finding, opening and importing sixty files takes twice as long as reading them. So each module that
library(safe_unify) names becomes a *bundle*: its .qlf file also holds the modules that it is the first
to load, and has plain imports in place of use_module/1,2. precompile.pl runs this in a process of its
own, on a copy of the sources. It must never run on the sources themselves.
*/

%!  write_bundles(+Report) is det.
%
%   The file Report gets a term `bundle(Source, Parts, Needed)` for each: the modules in it, and those
%   that must have been loaded before.

write_bundles(Report) :-
    read_file_to_terms('prolog/safe_unify.pl', Terms, []),
    findall(Root, ( member((:- Directive), Terms), named(Directive, Root) ), Roots),
    setup_call_cleanup(( asserta((system:term_expansion(Term, New) :- inlined(Term, New)), Hook),
                         open(Report, write, Out)
                       ),
                       forall(member(Root, Roots), write_bundle(Out, Root)),
                       ( close(Out), erase(Hook) )).

named(use_module(Root, _), Root).
named(reexport(Root), Root).
named(reexport(Root, _), Root).
named(forall(_, Directive), Root) :-
    named(Directive, Root).

write_bundle(Out, Root) :-
    format(atom(Source), 'prolog/~w.pl', [Root]),
    absolute_file_name(Source, File),
    (   source_file(File)
    ->  true
    ;   own_modules(Needed),
        qcompile(File, [imports([])]),
        own_modules(All),
        subtract(All, Needed, Parts),
        format(Out, '~k.~n', [bundle(Source, Parts, Needed)])
    ).

own_modules(Modules) :-
    findall(Module,
            ( source_file_property(_, module(Module)),
              sub_atom(Module, 0, _, _, safe_unify_),
              Module \== safe_unify_bundles
            ),
            Modules).

inlined((:- Directive), Directives) :-
    ( Directive = use_module(Specification), Imports = all ; Directive = use_module(Specification, Imports) ),
    atom(Specification),
    \+ ( is_list(Imports), memberchk(_ as _, Imports) ),
    absolute_file_name(Specification, File, [file_type(prolog), access(read)]),
    setup_call_cleanup(open(File, read, In), read(In, (:- module(From, _))), close(In)),
    prolog_load_context(module, Module),
    Import = (:- safe_unify_precompiled:import_part(From, Imports, Module)),
    (   source_file(File)
    ->  Directives = [Import]
    ;   Directives = [(:- load_files(File, [qcompile(part), imports([])])), Import]
    ).
