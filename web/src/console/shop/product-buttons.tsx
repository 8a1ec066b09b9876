import { useApolloClient } from '@apollo/client/react';
import type { ReactNode } from 'react';
import { accepted } from '../../api/failure';
import { graphql } from '../../api/graphql';
import { DialogButton } from '../forms/dialog-button';
import type { FormValues } from '../forms/form-values';
import type { Product } from './product';
import { ProductFields, readProduct } from './product-fields';

const AddProduct = graphql(`
  mutation AddProduct($input: CreateProductInput!) {
    createProduct(input: $input) {
      userErrors {
        message
      }
    }
  }
`);

const EditProduct = graphql(`
  mutation EditProduct($input: UpdateProductInput!) {
    updateProduct(input: $input) {
      userErrors {
        message
      }
    }
  }
`);

const DeleteProduct = graphql(`
  mutation DeleteProduct($input: DeleteProductInput!) {
    deleteProduct(input: $input) {
      userErrors {
        message
      }
    }
  }
`);

export function AddProductButton(): ReactNode {
  const client = useApolloClient();

  async function add(values: FormValues): Promise<string> {
    const input = { ...readProduct(values), currency: values.text('currency') };
    accepted((await client.mutate({ mutation: AddProduct, variables: { input } })).data?.createProduct);
    return 'The product is on sale.';
  }

  return (
    <DialogButton label="Add product" look="primary" title="Add a product" submitLabel="Add" onSubmit={add}>
      <ProductFields />
    </DialogButton>
  );
}

export function EditProductButton({ product }: { product: Product }): ReactNode {
  const client = useApolloClient();

  async function save(values: FormValues): Promise<string> {
    const { stock, ...details } = readProduct(values);
    // A stock that is sent conflicts with every order since this version, so it goes only if it was edited.
    const input = {
      ...details,
      ...(stock !== product.stock && { stock }),
      id: product.id,
      version: product.version,
    };
    accepted((await client.mutate({ mutation: EditProduct, variables: { input } })).data?.updateProduct);
    return 'The product is saved.';
  }

  // Keyed, so that a form which shows one version is never saved as an edit of a later one.
  return (
    <DialogButton label="Edit" look="quiet" title="Edit the product" submitLabel="Save" onSubmit={save}>
      <ProductFields key={product.version} product={product} />
    </DialogButton>
  );
}

export function DeleteProductButton({ product: { id, version, name } }: { product: Product }): ReactNode {
  const client = useApolloClient();

  async function remove(): Promise<string> {
    const variables = { input: { id, version } };
    accepted((await client.mutate({ mutation: DeleteProduct, variables })).data?.deleteProduct);
    return 'The product is deleted.';
  }

  return (
    <DialogButton
      label="Delete"
      look="quiet"
      title="Delete this product?"
      submitLabel="Delete product"
      onSubmit={remove}
    >
      <p>
        <bdi>{name}</bdi> goes off sale for good. Past orders keep it.
      </p>
    </DialogButton>
  );
}
