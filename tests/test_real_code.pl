:- module(test_real_code, []).

/** <module> Code written with no thought of this pack behaves as under the flag

The code comes from the installed SWI-Prolog library and from Debian's
swi-prolog-test and gprolog-doc. SWIPL_TESTS and GPROLOG_EXAMPLES name other
folders. Tests whose folder is missing are skipped with a warning.
*/

:- use_module(library(apply)).
:- use_module(library(debug)).
:- use_module(library(filesex)).
:- use_module(library(lists)).
:- use_module(library(pcre)).
:- use_module(library(plunit)).
:- use_module(library(process)).
:- use_module(library(readutil)).
:- use_module(support/process_support, [search_path_argument/1]).

:- meta_predicate in_scratch_folder(-, 0).

folder(swipl_tests, 'SWIPL_TESTS', '/usr/lib/swi-prolog/test/Tests', 'swi-prolog-test').
folder(gprolog_examples, 'GPROLOG_EXAMPLES', '/usr/share/doc/gprolog-doc/examples/ExamplesPl', 'gprolog-doc').

folder(Name, Folder) :-
    folder(Name, Variable, Default, _),
    (   getenv(Variable, Folder)
    ->  true
    ;   Folder = Default
    ).

installed(Name) :-
    folder(Name, Folder),
    (   exists_directory(Folder)
    ->  true
    ;   folder(Name, Variable, _, Package),
        print_message(warning, format("Skipped: install ~w or set ~w", [Package, Variable])),
        fail
    ).

% suite(Suite, Libraries): each library is Path-Module.
suite(test_lists,          [lists-lists]).
suite(test_assoc,          [assoc-assoc]).
suite(test_rbtrees,        [rbtrees-rbtrees]).
suite(test_ordsets,        [ordsets-ordsets]).
suite(test_aggregate,      [aggregate-aggregate, lists-lists]).
suite(test_yall,           [yall-yall, lists-lists]).
suite(test_csv,            [csv-csv, dcg/basics-dcg_basics]).
suite(test_dcg_high_order, [dcg/high_order-dcg_high_order, dcg/basics-dcg_basics, ordsets-ordsets]).

% Three do not run in plain SWI-Prolog: tak_gvar needs global arrays, reducer
% takes '.' for the list functor, and sdda does not end.
gprolog_program(Name) :-
    member(Name, [ boyer, browse, cal, chat_parser, crypt, ham, meta_qsort, nand, nrev, poly_10, qsort,
                   queens, queensn, query, sendmore, tak, zebra ]).

in_scratch_folder(Folder, Goal) :-
    tmp_file(real_code, Folder),
    setup_call_cleanup(make_directory(Folder), once(Goal), delete_directory_and_contents(Folder)).

write_text(File, Text) :-
    setup_call_cleanup(open(File, write, Out, [encoding(utf8)]), write(Out, Text), close(Out)).

copy_name(Module, Copy) :-
    atom_concat(copy_of_, Module, Copy).

% Copies From, so that it names the copies of Libraries instead of the originals.
copy_renaming(Libraries, From, Folder, Name, To) :-
    read_file_to_string(From, Original, [encoding(utf8)]),
    foldl(rename, Libraries, Original, Renamed),
    format(atom(To), '~w/~w.pl', [Folder, Name]),
    write_text(To, Renamed).

rename(Path-Module, Text0, Text) :-
    copy_name(Module, Copy),
    format(string(Pattern), "library\\(~w\\)|(?<=:- module\\()~w\\b|\\b~w(?=:[(a-zA-Z'])", [Path, Module, Module]),
    re_replace(Pattern/g, Copy, Text0, Text).

copy_library(Libraries, Folder, Path-Module, File) :-
    absolute_file_name(library(Path), Original, [file_type(prolog), access(read)]),
    copy_name(Module, Copy),
    copy_renaming(Libraries, Original, Folder, Copy, File).

suite_results(Suite, Libraries, Flag, Sound) :-
    folder(swipl_tests, Tests),
    format(atom(Original), '~w/library/~w.pl', [Tests, Suite]),
    in_scratch_folder(Folder,
                      ( maplist(copy_library(Libraries, Folder), Libraries, _),
                        copy_renaming(Libraries, Original, Folder, Suite, File),
                        assert_uses_copy(Libraries, File),
                        directory_file_path(Tests, 'library/csv', Data),
                        directory_file_path(Folder, csv, DataCopy),
                        copy_directory(Data, DataCopy),
                        maplist(result(Folder, suite, File), [flag, sound], [Flag, Sound]) )).

assert_uses_copy([_-Module|_], File) :-
    copy_name(Module, Copy),
    format(string(Import), "use_module(~w", [Copy]),
    read_file_to_string(File, Text, []),
    assertion(sub_string(Text, _, _, _, Import)).

% The programs include hook.pl for what differs between Prologs. This clock is
% a counter, so that the times they print are the same in every run.
hook_source("get_count(1).\nget_cpu_time(Time) :- flag(clock, Tick, Tick + 1), Time is Tick * Tick.\n").

program_results(Name, Flag, Sound) :-
    folder(gprolog_examples, Examples),
    in_scratch_folder(Folder,
                      ( copy_directory(Examples, Folder),
                        directory_file_path(Folder, 'hook.pl', Hook),
                        hook_source(Source),
                        write_text(Hook, Source),
                        directory_file_path(Folder, Name, File),
                        maplist(result(Folder, benchmark, File), [flag, sound], [Flag, Sound]) )).

result(Folder, Job, File, How, Result) :-
    current_prolog_flag(executable, Swipl),
    module_property(test_real_code, file(Here)),
    absolute_file_name('real_code/run.pl', Script, [relative_to(Here)]),
    directory_file_path(Folder, How, ResultFile),
    findall(Argument, search_path_argument(Argument), Paths),
    append([['-f', none, '--no-packs'], Paths, ['-g', run, '-t', halt, Script, '--', How, Job, ResultFile, File]],
           Arguments),
    process_create(Swipl, Arguments, [stdin(null), stdout(null), stderr(pipe(Errors)), process(Pid)]),
    call_cleanup(read_string(Errors, _, Messages), close(Errors)),
    process_wait(Pid, _),
    (   exists_file(ResultFile)
    ->  read_file_to_terms(ResultFile, [Result], [])
    ;   Result = no_result
    ),
    (   Result = result(_, errors(0))
    ->  true
    ;   format(user_error, "~N~w, ~w:~n~s~n", [File, How, Messages])
    ).

% Variables print as their addresses.
without_addresses(result(printed(Text), Errors), result(printed(Plain), Errors)) :-
    !,
    re_replace("_G?[0-9]+"/g, "_", Text, Plain).
without_addresses(Result, Result).

:- begin_tests(swipl_libraries, [condition(installed(swipl_tests))]).

test(own_suite_passes, [forall(suite(Suite, Libraries)), Sound == Flag]) :-
    suite_results(Suite, Libraries, Flag, Sound),
    assertion(( Flag = result(tests(Passed, 0), errors(0)), Passed > 0 )).

:- end_tests(swipl_libraries).

:- begin_tests(gprolog_examples, [condition(installed(gprolog_examples))]).

test(prints_the_same, [forall(gprolog_program(Name)), Sound == Flag]) :-
    program_results(Name, Flag0, Sound0),
    maplist(without_addresses, [Flag0, Sound0], [Flag, Sound]),
    assertion(Flag = result(printed(_), errors(0))).

:- end_tests(gprolog_examples).
