#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

#include <cmocka.h>

#include "case/data/columns.h"

#define COUNT(array) (sizeof(array) / sizeof *(array))

static ColumnRequest table_of(const char *text, const char *x, const char *y) {
    return (ColumnRequest){"f", text, 2, {{x, 0}, {y, 0}}, 100};
}

static ColumnRequest nodes_of(const char *text) {
    return (ColumnRequest){.path = "f", .text = text, .width = 1, .most_rows = 100};
}

static void expect_values(ColumnRequest request, const double x[3], const double y[3]) {
    Arena arena = {0};
    Error error = {0};
    Columns columns;
    if (columns_read(&request, &arena, &columns, &error) != STATUS_OK || columns.count != 3)
        fail_msg("%s\ngave %zu rows: %s", request.text, columns.count, error.message);
    for (size_t i = 0; i < 3; i++)
        if (columns.x[i] != x[i] || (y && columns.y[i] != y[i]))
            fail_msg("%s\nwas misread in row %zu", request.text, i);
    arena_free(&arena);
}

static void expect_refusal(ColumnRequest request, const char *message) {
    Arena arena = {0};
    Error error = {0};
    Columns columns;
    if (columns_read(&request, &arena, &columns, &error) != STATUS_BAD_INPUT ||
        strncmp(error.message, message, strlen(message)) != 0)
        fail_msg("%s\ngave \"%s\", not \"%s\"", request.text, error.message, message);
    arena_free(&arena);
}

static const double xs[] = {-1, 0.5, 1200}, ys[] = {3, 1.25, 0.002};

static void one_table_in_many_forms(void **state) {
    (void)state;
    static const char *const forms[] = {
        "-1,3\n0.5,1.25\n1200,0.002",
        "T,k\n-1, 3\n0.5, 1.25\n1200, 2e-3\n",
        "T;k\n-1;3\n0,5;1,25\n1200;2,0E-03\n",
        "T;k\n-1;3\n0.5;1.25\n1200;0.002\n",
        "T;k\n-1;3\n0,5;1,25\n1.200;0,002\n",
        "T;k\n\u22121;3\n0,5;1,25\n1\u00A0200,0;0,002\n",
        "T;k\n-1;3\n0.5;1.25\n1'200;0.002\n",
        "T\tk\n-1\t3\n0,5\t1,25\n1 200\t0,002\n",
        "-1\t\t3\n0.5\t\t1.25\n1200\t0.002\n",
        "-1\t3\n0.5   1.25\n1200 \t 0.002\n",
        "  T (K)   k (W/m K)\n  -1.  +3\n  .5  1.25D0\n  1.2d3  2.0d-3\n",
        "-1 3\n0,5 1,25\n1200 0,002\n",
        "| T | k |\n|---|---|\n| -1 | 3 |\n| 0.5 | 1.25 |\n| 1200 | 0.002 |\n",
        "\"T\",\"k, in W\"\n\"-1\",\"3\"\n\"0,5\",\"1,25\"\n\"1200\",\"0,002\"\n",
        "T,k\n-1,3\n0.5,1.25\n\"1,200\",0.002\n",
        "\"T\n(K)\",k\n=\"-1\",'3\n0.5,1.25\n1200,0.002\n",
        "sep=;\nSteel, sample 4;\n;\nT;k\nK;W/m\n-1;3\n\n0,5;1,25\n;\n1200;0,002\n;\n",
        "Run 4 of 2024\n-1\t3\n0.5\t1.25\n1200\t0.002\n",
        "Run 4 of 2024\n-1 3\n0.5 1.25\n1200 0.002\nEnd of run 4\n",
        "Points,3\nRange,-1,1200\nT,k\n-1,3\n0.5,1.25\n1200,0.002\nSource: handbook\n",
        "# T k\n% 1 2\n-1,3 # cold\n// 0,0\n0.5,1.25\n! end\n1200,0.002\n",
        "T,k\n1200,0.002\n0.5,1.25\n-1,3\n",
        ",,\n,T,k\n,-1,3\n,0.5,1.25\n,1200,0.002\n",
        "T,k,\n-1,3,\n0.5,1.25,\n1200,0.002,\n",
        "T,k,note\n-1,3,cold\n0.5,1.25\n1200,0.002,\"12\"\" pipe, hot\"\n",
        "T,k,note\n-1,3,\"cold\n0.5,1.25,\"warm\n1200,0.002,hot\n",
        "T,k,cp\n-1,3,7\n0.5,1.25,\n1200,0.002,8\n,,9\n",
        "T,k\n-1,3\nT,k\n0.5,1.25\n1200,0.002\n",
    };
    for (size_t i = 0; i < COUNT(forms); i++)
        expect_values(table_of(forms[i], NULL, NULL), xs, ys);
}

static void columns_by_name(void **state) {
    (void)state;
    static const char *const forms[] = {
        "k,cp,T\n3,0,-1\n1.25,0,0.5\n0.002,0,1200\n",
        "t,T,K,k\n0,-1,0,3\n0,0.5,0,1.25\n0,1200,0,0.002\n",
        ",T,k\n0,-1,3\n1,0.5,1.25\n2,1200,0.002\n",
        "Steel\nlabel; K [W/m] ;t (\u00B0C)\na;3;-1\nb;1,25;0,5\nc;0,002;1200\n",
        "k,T\nW/m,K\n3,-1\n1.25,0.5\n0.002,1200\n",
        "# made by savetxt\n# k T\n3 -1\n1.25 0.5\n0.002 1200\n",
        "k (W/m K)  T (K)\n3 -1\n1.25 0.5\n0.002 1200\n",
    };
    for (size_t i = 0; i < COUNT(forms); i++)
        expect_values(table_of(forms[i], "T", "k"), xs, ys);
    expect_values(table_of("T,300,400\n-1,0,3\n0.5,0,1.25\n1200,0,0.002\n", "T", "400"), xs, ys);
    expect_values((ColumnRequest){"f", forms[0], 2, {{NULL, 3}, {NULL, 1}}, 100}, xs, ys);

    expect_refusal(table_of(forms[0], "T", "rho"), "f:1: no column is headed 'rho'");
    expect_refusal(table_of(forms[0], NULL, "k"), "f:2: x and y are both column 1");
    expect_refusal(table_of("T,k,k\n0,1,2\n1,2,3\n", "T", "k"), "f:1: more than one column");
    expect_refusal(table_of("T k\n1 0 5\n2 1 6\n", "T", "k"), "f:1: no column is headed");
}

static void three_decimals_follow_the_rest_of_the_file(void **state) {
    (void)state;
    static const double x[] = {1, 2, 3}, y[] = {1.125, 2.25, 3.375};
    expect_values(table_of("1;1,125\n2;2,250\n3;3,375\n", NULL, NULL), x, y);
    expect_values(table_of("1,1.125\n2,2.250\n3,3.375\n", NULL, NULL), x, y);
    expect_values(table_of("1\t1,125\n2\t2,25\n3\t3,375\n", NULL, NULL), x, y);
}

static void doubtful_tables_are_refused(void **state) {
    (void)state;
    static const char *const examples[][2] = {
        {"", "f:1: no row has two numbers"},
        {"T\n1\n2\n", "f:1: no row has two numbers"},
        {"T,k\n0,1\n", "f:2: at least two rows"},
        {"T,k\n0,1\n1,\n2,3\n", "f:3: there is a gap: column 2"},
        {"T,k\n0,\n1,2\n2,3\n", "f:2: there is a gap: column 2"},
        {"T,k\n,1\n1,2\n2,3\n", "f:2: there is a gap: column 1"},
        {"T,k\n0,1\n1,2\n2\n", "f:4: there is a gap: column 2"},
        {"T,k\nO,1\n1,2\n2,3\n", "f:2: there is a gap: 'O'"},
        {"T,k\n0 K,1 W\n1,2\n2,3\n", "f:2: there is a gap: '0 K'"},
        {"T,k,c\nO,1,5\n1,2,5\n2,3,5\n", "f:2: there is a gap: 'O'"},
        {"T,k\n0,1\n1,NaN\n2,3\n", "f:3: there is a gap: 'NaN'"},
        {"T,k\n0,1\n#N/A,2\n2,3\n", "f:3: there is a gap: '#N/A'"},
        {"T,k\n0,1\n1,5 %\n2,3\n", "f:3: there is a gap: '5 %'"},
        {"T,k\n0,1\n1,5!\n2,3\n", "f:3: there is a gap: '5!'"},
        {"T,k\n0,1\nn/a,n/a\n2,3\n", "f:3: there is a gap: 'n/a'"},
        {"T,k\n0,1\nHeating\n2,3\n", "f:3: there is a gap: 'Heating' stands among"},
        {"T,k\nNaN,NaN\n1,2\n2,3\n", "f:2: there is a gap: 'NaN'"},
        {"T,k\n0,1\n1,2\nMean,1.5\n", "f:4: there is a gap: 'Mean'"},
        {"0\t1\t7\n1\t\t7\n2\t3\t7\n", "f:2: there is a gap: column 2"},
        {"0 1 7\n1   7\n2 3 7\n", "f:2: there is a gap: this row has 2 numbers"},
        {"T,k\n0,1\n1,2\n1,3\n", "f:4: x = 1 is repeated from line 3"},
        {"T,k\n0,1\n2,2\n1,3\n", "f:4: x = 1 after 2 is out of order"},
        {"T,k\n0,1\n1,1e999\n", "f:3: '1e999' is outside the range"},
        {"T,k\n0,1\n1,1,5\n2,3\n", "f:3: this row has 3 cells where 2"},
        {"T,k\n0,5,1,5\n1,5,2,5\n2,5,3,5\n", "f:2: this row has 4 cells where 2"},
        {"0,1\n1,1,5\n2,3\n", "f:2: this row has 3 cells where 2"},
        {"1\t900\n2\t1,200\n", "f:2: '1,200' is ambiguous"},
        {"1;900\n2;1.200\n", "f:2: '1.200' is ambiguous"},
        {"1.200;1,234\n1.300;2,345\n", "f:1: '1.200' is ambiguous"},
        {",T,k\n0,5,1\n1,6,2\n2,7,3\n", "f:1: the first column seems only to number"},
        {"0,0.5,2\n1,1.5,3\n", "f:1: the table has two long rows"},
    };
    for (size_t i = 0; i < COUNT(examples); i++)
        expect_refusal(table_of(examples[i][0], NULL, NULL), examples[i][1]);
    expect_refusal((ColumnRequest){"f", "0,1\n1,2\n2,3\n", 2, {{0}}, 2},
                   "f:1: the case's data files have more");
}

static void nodes_in_a_column_or_a_row(void **state) {
    (void)state;
    static const char *const forms[] = {
        "-1\n0.5\n1200\n",
        "x\n-1\n0,5\n1200\n",
        "Mesh 4 of 7\nx (m)\n1200\n\n0.5\n-1",
        "x;\n-1;\n0,5;\n1200;\n",
        "x,\n-1,\n0.5,\n1200,\n",
        "-1, 0.5, 1200,\n",
        "-1;0,5;1200\n",
        "# nodes\n-1 0.5 1200\n",
        "i,x\n0,-1\n1,0.5\n2,1200\n",
        "x,gradient,flux\n-1,0,0\n0.5,0,0\n1200,0,0\n",
    };
    for (size_t i = 0; i < COUNT(forms); i++)
        expect_values(nodes_of(forms[i]), xs, NULL);
    expect_refusal(nodes_of("0\n0.5\n0.5\n1\n"), "f:3: x = 0.5 is repeated");
    expect_refusal(nodes_of("0\nO.5\n1\n"), "f:2: there is a gap");
    expect_refusal(nodes_of("x\n#N/A\n0.5\n1\n"), "f:2: there is a gap");
    expect_refusal(nodes_of("0,,1\n"), "f:1: there is a gap");
    expect_refusal(nodes_of("0 0.1 0.2\n0.3 0.4 0.5\n0.6\n"), "f:3: there is a gap");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(one_table_in_many_forms),
        cmocka_unit_test(columns_by_name),
        cmocka_unit_test(three_decimals_follow_the_rest_of_the_file),
        cmocka_unit_test(doubtful_tables_are_refused),
        cmocka_unit_test(nodes_in_a_column_or_a_row),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
