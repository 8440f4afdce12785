namespace DecisionOpt.ChanceConstrained;

/// <summary>Finds each form's <see cref="Spread"/>: the row of shock j is Σₖ Rₖⱼ · exposureₖ(x).</summary>
/// <remarks>It counts each row's entries and then fills them, so shocks that play no part cost nothing.</remarks>
internal sealed class SpreadBuilder(ChanceModel model)
{
    private readonly Loading[] _rows = new Loading[model.ShockCount];
    private readonly List<int> _touched = [];

    public Spread Build((int Parameter, AffineForm Exposure)[] terms)
    {
        Array.ForEach(terms, Count);
        foreach (int shock in _touched)
        {
            int count = _rows[shock].Count;
            _rows[shock] = new Loading { Columns = new int[count], Coefficients = new double[count] };
        }

        Array.ForEach(terms, Fill);
        var varying = new List<AffineForm>(_touched.Count);
        var variance = 0.0;
        foreach (int shock in _touched)
        {
            Loading row = _rows[shock];
            var form = AffineForm.Merged(row.Columns, row.Coefficients, row.Count, row.Constant);
            _rows[shock] = default;
            if (form.Columns.Length > 0)
            {
                varying.Add(form);
            }
            else
            {
                variance += form.Constant * form.Constant;
            }
        }

        _touched.Clear();
        return new Spread([.. varying], Math.Sqrt(variance));
    }

    private void Count((int Parameter, AffineForm Exposure) term)
    {
        RandomSource source = model.SourceOf(term.Parameter);
        foreach (int shock in source.Root.ColumnsOf(term.Parameter - source.FirstIndex))
        {
            ref Loading row = ref _rows[source.FirstShock + shock];
            if (!row.IsTouched)
            {
                _touched.Add(source.FirstShock + shock);
            }

            row.IsTouched = true;
            row.Count += term.Exposure.Columns.Length;
        }
    }

    private void Fill((int Parameter, AffineForm Exposure) term)
    {
        RandomSource source = model.SourceOf(term.Parameter);
        var (columns, coefficients, constant) = term.Exposure;
        ReadOnlySpan<int> shocks = source.Root.ColumnsOf(term.Parameter - source.FirstIndex);
        ReadOnlySpan<double> loadings = source.Root.ValuesOf(term.Parameter - source.FirstIndex);
        for (int j = 0; j < shocks.Length; j++)
        {
            ref Loading row = ref _rows[source.FirstShock + shocks[j]];
            row.Constant += loadings[j] * constant;
            for (int k = 0; k < columns.Length; k++, row.Count++)
            {
                row.Columns[row.Count] = columns[k];
                row.Coefficients[row.Count] = loadings[j] * coefficients[k];
            }
        }
    }

    private struct Loading
    {
        public bool IsTouched;
        public int Count;
        public int[] Columns;
        public double[] Coefficients;
        public double Constant;
    }
}
