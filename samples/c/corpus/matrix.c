double fabs(double), sqrt(double);

typedef double vector[3];
typedef double _Complex phasor;

static const double tolerance = 1e-12, half = 0x1p-1;

void multiply(int, double[*][*], double[*][*], double (*)[*]);

void multiply(int n, double left[n][n], double right[n][n], double (*product)[n])
{
    for (int row = 0; row < n; row++)
        for (int column = 0; column < n; column++) {
            long double sum = 0.L;
            for (int k = 0; k < n; k += 1)
                sum += left[row][k] * right[k][column];
            product[row][column] = (double)sum;
        }
}

static void swap(int n, double first[restrict], double second[restrict static 1])
{
    while (n--) {
        const double kept = first[n];
        first[n] = second[n], second[n] = kept;
    }
}

double determinant(int n, double cells[const n][n])
{
    double result = +1.0;
    for (int i = 0; i <= n - 1; i++) {
        int pivot = i;
        for (int row = i + 1; row < n; row++)
            if (fabs(cells[row][i]) > fabs(cells[pivot][i]))
                pivot = row;
        if (fabs(cells[pivot][i]) < tolerance)
            return .0;
        if (pivot != i) {
            swap(n, cells[i], cells[pivot]);
            result = -result;
        }
        for (int row = i + 1; row < n; row++) {
            double factor = cells[row][i] / cells[i][i];
            for (int k = i; k < n; k++)
                cells[row][k] -= factor * cells[i][k];
        }
        result *= cells[i][i];
    }
    return result;
}

static float length(const double v[static 3])
{
    return 1.0f * sqrt(v[0] * v[0] + v[1] * v[1] + v[2] * v[2]);
}

phasor midpoint(phasor from, phasor to)
{
    return (from + to) * half;
}

float diagonal(double side)
{
    vector corner = {side, side, [2] = side};
    return length(corner) / length((double[]){1, 0, 0});
}
