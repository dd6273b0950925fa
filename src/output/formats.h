/* The forms that results can take. */
#ifndef OUTPUT_FORMATS_H
#define OUTPUT_FORMATS_H

typedef enum { FORMAT_CSV, FORMAT_NPY } DataFormat;
typedef enum { TABLE_TEXT, TABLE_MARKDOWN, TABLE_LATEX } TableStyle;

#endif
