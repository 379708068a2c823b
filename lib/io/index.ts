export { catalogue, type DataFile, type DataSet, fetchData, readDataFile } from "./catalogue/catalogue";
export { vegaDataPath } from "./catalogue/examples";
export { DamagedFileError } from "./files";
export { readNetCdf } from "./formats/netcdf";
export { type NumpyArray, readNpy, readNpz } from "./formats/numpy";
export { type LabOptions, openLab } from "./setup/jupyter";
